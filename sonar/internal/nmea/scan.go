package nmea

import (
	"bufio"
	"errors"
	"io"
	"strings"

	gonmea "github.com/adrianmo/go-nmea"
)

// maxSentence is generous: the standard allows 82 characters, and some instruments ignore it.
const maxSentence = 256

// scanner cuts sentences out of a byte stream. It needs no particular line ending, and passes over
// whatever a logger has put around them.
type scanner struct {
	source *bufio.Reader
	text   []byte   // from a '$' onwards; it may hold more of them
	start  int      // of the last '$' in text
	ready  []string // sentences that have been cut out
	broken int
	cutOff bool // the stream ended within a sentence
}

// next returns a sentence from its '$' to its checksum, or to the end of its line if it has none.
func (s *scanner) next() (string, error) {
	for len(s.ready) == 0 {
		b, err := s.source.ReadByte()
		switch {
		case err != nil:
			s.cutOff = s.cutOff || errors.Is(err, io.EOF) && len(s.text) > 0
			if s.dropLast(); len(s.ready) == 0 {
				return "", err
			}
		case b == '$':
			if len(s.text) > maxSentence { // too long for one sentence, so what has come need not wait
				s.split(true)
			}
			s.start, s.text = len(s.text), append(s.text, b)
		case len(s.text) == 0:
		case b == '\r' || b == '\n':
			s.split(false)
		case b < ' ' || len(s.text)-s.start == maxSentence:
			s.broken++
			s.dropLast()
		default:
			s.text = append(s.text, b)
			if n := len(s.text); n > 3 && s.text[n-3] == '*' {
				s.split(false)
			}
		}
	}
	sentence := s.ready[0]
	s.ready = s.ready[1:]
	return sentence, nil
}

// dropLast discards the sentence that is being read, and keeps any before it.
func (s *scanner) dropLast() {
	s.text = s.text[:min(s.start, len(s.text))]
	s.split(true)
}

// split makes sentences of the text. A '$' within it has one of three causes. A plotter has put it in a field, and then
// the checksum holds for the whole. Or sentences without checksums share a line. Or a sentence was cut short by the
// next, which is damage if it is of a type that is read.
func (s *scanner) split(interrupted bool) {
	text := string(s.text)
	s.text, s.start = s.text[:0], 0
	if text == "" {
		return
	}
	pieces := strings.Split(text[1:], "$")
	if checksumHolds(text[1:]) && !checksumHolds(pieces[len(pieces)-1]) {
		s.ready = append(s.ready, text)
		return
	}
	for i, piece := range pieces {
		address, _, _ := strings.Cut(piece, ",")
		least := leastFields[address[max(len(address)-3, 0):]]
		whole := i == len(pieces)-1 && !interrupted || strings.Count(piece, ",") >= least
		switch {
		case piece == "" || least == 0 && len(pieces) > 1:
		case whole:
			s.ready = append(s.ready, "$"+piece)
		default:
			s.broken++
		}
	}
}

func checksumHolds(afterDollar string) bool {
	body, sum, given := strings.Cut(afterDollar, "*")
	return given && strings.EqualFold(gonmea.Checksum(body), sum)
}
