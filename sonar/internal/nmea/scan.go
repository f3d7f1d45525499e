package nmea

import (
	"bufio"
	"errors"
	"io"
)

// maxSentence is generous: the standard allows 82 characters, and some instruments ignore it.
const maxSentence = 256

// scanner cuts sentences out of a byte stream. It needs no particular line ending, and passes over
// whatever a logger has put around them.
type scanner struct {
	source *bufio.Reader
	line   []byte
	broken int
	cutOff bool // the stream ended within a sentence
}

// next returns a sentence from its '$' to its checksum, or to the end of its line if it has none.
func (s *scanner) next() (string, error) {
	for {
		b, err := s.source.ReadByte()
		if err != nil {
			s.cutOff = s.cutOff || errors.Is(err, io.EOF) && len(s.line) > 0
			s.line = s.line[:0]
			return "", err
		}
		switch {
		case b == '$':
			s.abandon()
			s.line = append(s.line, b)
		case len(s.line) == 0:
		case b == '\r' || b == '\n':
			return s.take(), nil
		case b < ' ' || len(s.line) == maxSentence:
			s.abandon()
		default:
			s.line = append(s.line, b)
			if n := len(s.line); n > 3 && s.line[n-3] == '*' {
				return s.take(), nil
			}
		}
	}
}

func (s *scanner) take() string {
	sentence := string(s.line)
	s.line = s.line[:0]
	return sentence
}

func (s *scanner) abandon() {
	if len(s.line) > 0 {
		s.broken++
	}
	s.line = s.line[:0]
}
