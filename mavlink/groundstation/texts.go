package groundstation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Severity decides how a ground station presents a text.
type Severity uint8

// The severities, with what QGroundControl does about each.
const (
	Critical = Severity(common.MAV_SEVERITY_CRITICAL) // pops up, and is spoken
	Warning  = Severity(common.MAV_SEVERITY_WARNING)  // spoken
	Notice   = Severity(common.MAV_SEVERITY_NOTICE)   // spoken
	Info     = Severity(common.MAV_SEVERITY_INFO)     // listed only
)

const (
	textPeriod   = time.Second
	maxWaiting   = 32
	chunkBytes   = 50
	maxTextBytes = 4*chunkBytes - 1
)

type text struct {
	severity Severity
	words    string
}

// textQueue lets out one text a textPeriod, the most severe first.
type textQueue struct {
	waiting []text
	dropped int
	nextAt  time.Duration
	serial  uint16
}

// Say queues a status text, which goes out behind "Shoal: ". Up to 42 bytes fit one message.
// A text that is already waiting is not queued twice.
func (s *Station) Say(severity Severity, words string) {
	s.texts.add(text{severity, "Shoal: " + words})
}

func (q *textQueue) add(t text) {
	if slices.Contains(q.waiting, t) {
		return
	}
	place := len(q.waiting)
	for place > 0 && q.waiting[place-1].severity > t.severity {
		place--
	}
	q.waiting = slices.Insert(q.waiting, place, t)
	if len(q.waiting) > maxWaiting {
		q.waiting = q.waiting[:maxWaiting]
		q.dropped++
	}
}

func (q *textQueue) next(now time.Duration) (text, bool) {
	if now < q.nextAt || (len(q.waiting) == 0 && q.dropped == 0) {
		return text{}, false
	}
	q.nextAt = now + textPeriod
	if len(q.waiting) == 0 {
		t := text{Info, fmt.Sprintf("Shoal: %d more texts were not sent", q.dropped)}
		q.dropped = 0
		return t, true
	}
	t := q.waiting[0]
	q.waiting = slices.Delete(q.waiting, 0, 1)
	return t, true
}

func (s *Station) sendText(severity Severity, words string) {
	s.texts.serial++
	for _, chunk := range Chunks(severity, words, s.texts.serial) {
		s.send(chunk)
	}
}

// Chunks makes the messages that carry a text. The serial number must differ from that of the sender's last text.
// A receiver knows the last chunk by its being short, so a text that fills its chunks is followed by an empty one.
func Chunks(severity Severity, words string, serial uint16) []*common.MessageStatustext {
	words = printable(words, maxTextBytes)
	if len(words) < chunkBytes {
		return []*common.MessageStatustext{{Severity: common.MAV_SEVERITY(severity), Text: words}}
	}
	var chunks []*common.MessageStatustext
	for start := 0; start <= len(words); start += chunkBytes {
		chunks = append(chunks, &common.MessageStatustext{
			Severity: common.MAV_SEVERITY(severity),
			Text:     words[start:min(start+chunkBytes, len(words))],
			Id:       serial | 1<<15, // never 0, which means unchunked
			ChunkSeq: uint8(len(chunks)),
		})
	}
	return chunks
}

// printable keeps to ASCII, because chunks are decoded one by one, and leaves out angle brackets,
// because QGroundControl shows texts as rich text.
func printable(words string, limit int) string {
	words = strings.Map(func(r rune) rune {
		switch {
		case r < ' ':
			return ' '
		case r > '~' || r == '<' || r == '>':
			return '?'
		}
		return r
	}, words)
	return words[:min(len(words), limit)]
}
