// Package ais reads the NMEA sentences of an AIS receiver: the positions, names and sizes of class A vessels
// (messages 1, 2, 3 and 5) and of class B vessels (messages 18, 19 and 24). The layouts are those of ITU-R M.1371.
package ais

import (
	"bufio"
	"io"
	"strings"

	"github.com/adrianmo/go-nmea"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/traffic"
)

const (
	longestLine = 1024
	// mostBits is the longest message, of five slots.
	mostBits = 1008
)

// Reader reads reports from a stream of sentences.
type Reader struct {
	lines *bufio.Reader
	// A long message comes in several sentences, which share a digit. Those of two channels may be interleaved.
	partial [2][10]partial
}

type partial struct {
	bits        bits
	next, total int64
}

// NewReader returns a reader of a receiver's output, in which there may be other sentences, and noise.
func NewReader(stream io.Reader) *Reader {
	return &Reader{lines: bufio.NewReaderSize(stream, longestLine)}
}

// Next returns the next report of another vessel. The error is the stream's.
func (r *Reader) Next() (traffic.Report, error) {
	for {
		line, _, err := r.lines.ReadLine() // a line that is too long comes in pieces, which fail their checksums
		if err != nil {
			return traffic.Report{}, err
		}
		if report, ok := decode(r.assemble(string(line))); ok {
			return report, nil
		}
	}
}

// assemble returns the message that a line completes, or nil.
func (r *Reader) assemble(line string) bits {
	// A tag block or a logger's time stamp may stand before the sentence, and further fields after its checksum.
	start, star := strings.LastIndexByte(line, '!'), strings.LastIndexByte(line, '*')
	if start < 0 || star < start || star+3 > len(line) {
		return nil
	}
	parsed, err := nmea.Parse(line[start : star+3])
	sentence, ok := parsed.(nmea.VDMVDO)
	if err != nil || !ok || sentence.Type != nmea.TypeVDM || sentence.MessageID < 0 || sentence.MessageID > 9 { // VDO is the receiver's own vessel
		return nil
	}
	if sentence.NumFragments == 1 {
		return sentence.Payload
	}
	held := &r.partial[0][sentence.MessageID]
	if sentence.Channel == "B" || sentence.Channel == "2" {
		held = &r.partial[1][sentence.MessageID]
	}
	if sentence.FragmentNumber == 1 {
		*held = partial{next: 1, total: sentence.NumFragments}
	}
	if held.next == 0 || sentence.FragmentNumber != held.next || sentence.NumFragments != held.total || len(held.bits) > mostBits {
		*held = partial{}
		return nil
	}
	if held.bits, held.next = append(held.bits, sentence.Payload...), held.next+1; held.next <= held.total {
		return nil
	}
	whole := held.bits
	*held = partial{}
	return whole
}

// decode returns false for a message that is cut short, or that says nothing of a vessel.
func decode(b bits) (report traffic.Report, ok bool) {
	if len(b) < 40 {
		return report, false
	}
	report.ID = traffic.ID(b.unsigned(8, 30))
	switch kind := b.unsigned(0, 6); {
	case kind >= 1 && kind <= 3 && len(b) >= 128:
		b.readMotion(&report, 50)
	case kind == 5 && len(b) >= 258:
		report.Name = b.name(112)
		b.readSize(&report, 240)
	case kind == 18 && len(b) >= 124:
		b.readMotion(&report, 46)
	case kind == 19 && len(b) >= 289:
		b.readMotion(&report, 46)
		report.Name = b.name(143)
		b.readSize(&report, 271)
	case kind == 24 && len(b) >= 160 && b.unsigned(38, 2) == 0:
		report.Name = b.name(40)
	case kind == 24 && len(b) >= 150 && b.unsigned(38, 2) == 1 && report.ID/10_000_000 != 98: // a tender gives its ship's MMSI there
		b.readSize(&report, 132)
	}
	return report, report.Located || report.Name != "" || report.Length() > 0
}

// bits is a message, with a byte for each bit.
type bits []byte

func (b bits) unsigned(from, width int) (value int) {
	for _, bit := range b[from : from+width] {
		value = value<<1 | int(bit)
	}
	return value
}

func (b bits) signed(from, width int) int { return b.unsigned(from, width) - int(b[from])<<width }

// readMotion reads the speed, accuracy, longitude, latitude and course, which follow each other in every class.
func (b bits) readMotion(into *traffic.Report, from int) {
	const unitsPerDegree, unknownSpeed, unknownCourse = 600_000, 1023, 3600
	speed, lon, lat, course := b.unsigned(from, 10), b.signed(from+11, 28), b.signed(from+39, 27), b.unsigned(from+66, 12)
	if max(lon, -lon) > 180*unitsPerDegree || max(lat, -lat) > 90*unitsPerDegree { // 181° and 91° mean that there is no fix
		return
	}
	into.Located, into.Position = true, orb.Point{float64(lon) / unitsPerDegree, float64(lat) / unitsPerDegree}
	if speed > 0 && speed != unknownSpeed && course < unknownCourse {
		into.Velocity = traffic.Velocity(float64(speed)/10*traffic.Knot, float64(course)/10)
	}
}

func (b bits) readSize(into *traffic.Report, from int) {
	into.Bow, into.Stern = float64(b.unsigned(from, 9)), float64(b.unsigned(from+9, 9))
}

// name reads twenty characters of six bits. The first "@" ends the text.
func (b bits) name(from int) string {
	text := make([]byte, traffic.MostName)
	for i := range text {
		if text[i] = byte(b.unsigned(from+6*i, 6)); text[i] < ' ' {
			text[i] += '@'
		}
	}
	name, _, _ := strings.Cut(string(text), "@")
	return strings.TrimSpace(name)
}
