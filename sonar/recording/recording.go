// Package recording opens a sonar recording of any known format, and finds the contacts in it.
package recording

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/nmea"
	"github.com/shoal-fleet/shoal/sonar/internal/ping"
	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
)

// Source yields pings in the order of their times.
type Source interface {
	// Next returns the next ping, or io.EOF.
	Next() (sonar.Ping, error)
}

// reader is what the readers of all the formats do.
type reader interface {
	Source
	// Notes tells people what they should know about how the file was read.
	Notes() []string
	// Damage says what has been passed over so far.
	Damage() sonar.Damage
	// Timed tells whether the pings' times are real, and not a guess.
	Timed() bool
}

// Recording is an open file of pings.
type Recording struct {
	Format string // for people

	reader reader
	file   io.Closer
}

// Next returns the next ping, or io.EOF.
func (r *Recording) Next() (sonar.Ping, error) { return r.reader.Next() }

// Close closes the file.
func (r *Recording) Close() error { return r.file.Close() }

// sniffBytes is how much of a file is looked at to tell its format.
const sniffBytes = 64 << 10

// Open opens a recording, which may be gzipped. It goes by the contents, not the name.
func Open(path string) (*Recording, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	recording, err := Read(file)
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	recording.file = file
	return recording, nil
}

// Read is Open for a stream. Closing the recording leaves the stream open.
func Read(stream io.Reader) (*Recording, error) {
	source, head, err := peek(stream)
	if err == nil && bytes.HasPrefix(head, []byte{0x1F, 0x8B}) {
		if stream, err = gzip.NewReader(source); err == nil {
			source, head, err = peek(cutShort{stream})
		}
	}
	if order, wide := utf16Order(head); err == nil && wide {
		source, head, err = peek(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(source))
	}
	if err != nil {
		return nil, err
	}
	recording := &Recording{file: io.NopCloser(nil)}
	switch {
	case xtf.Recognise(head):
		recording.Format = "XTF"
		recording.reader, err = xtf.NewReader(source)
	case ping.Recognise(head):
		recording.Format, recording.reader = "Ping protocol", ping.NewLogReader(source, head)
	case holdsNMEA(head):
		recording.Format, recording.reader = "NMEA 0183", nmea.NewReader(source)
	default:
		err = fmt.Errorf("not sonar data (XTF, NMEA 0183, or the Ping protocol as in .svlog and .bin): it looks like %s", looksLike(head))
	}
	if err != nil {
		return nil, err
	}
	return recording, nil
}

func peek(stream io.Reader) (*bufio.Reader, []byte, error) {
	source := bufio.NewReaderSize(stream, sniffBytes)
	head, err := source.Peek(sniffBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return source, head, err
}

// cutShort lets a truncated archive give what it holds.
type cutShort struct{ io.Reader }

func (c cutShort) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}

// utf16Order recognises a log that Windows has saved, with or without a byte-order mark.
func utf16Order(head []byte) (unicode.Endianness, bool) {
	switch {
	case bytes.HasPrefix(head, []byte{0xFF, 0xFE}), bytes.HasPrefix(head, []byte{'$', 0}):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte{0xFE, 0xFF}), bytes.HasPrefix(head, []byte{0, '$'}):
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, false
}

func holdsNMEA(head []byte) bool {
	reader := nmea.NewReader(bytes.NewReader(head))
	if _, err := reader.Next(); err == nil {
		return true
	}
	return reader.Sentences() > reader.Damage().Places
}
