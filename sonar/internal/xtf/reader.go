package xtf

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/sonar"
)

const (
	recordMagic  = 0xFACE
	recordPrefix = 14 // the magic number, the type, the channel count and the length
	mostRecord   = 1 << 20
	sonarRecord  = 0
)

// Reader yields a ping for each side-scan record in a file.
type Reader struct {
	// Unproject gives the longitude and latitude of a position in a file whose positions are in metres.
	// The format does not say in which projection, so without it such a file has no fixes.
	Unproject func(orb.Point) orb.Point

	source    *bufio.Reader
	header    header
	damage    sonar.Damage
	lost      bool
	others    bool // there are records of other types
	clock     clock
	sides     [2]channelChooser // port, starboard
	portOrder portOrder
	locator   locator
}

// NewReader reads the file header.
func NewReader(source io.Reader) (*Reader, error) {
	r := &Reader{source: bufio.NewReaderSize(source, mostRecord+recordPrefix)}
	var err error
	if r.header, err = readHeader(r.source); err != nil {
		return nil, err
	}
	r.locator.header = &r.header
	return r, nil
}

// Projected tells whether the file has had positions in metres.
func (r *Reader) Projected() bool { return r.locator.projected }

// Notes tells people what they should know about how the file was read.
func (r *Reader) Notes() []string { return r.locator.notes() }

// Unread describes the kinds of record that were not used, or is empty if there were none.
func (r *Reader) Unread() string {
	if r.others {
		return "XTF records of other types, such as bathymetry"
	}
	return ""
}

// Damage says what has been passed over so far.
func (r *Reader) Damage() sonar.Damage { return r.damage }

// Timed tells whether the file's pings have had time stamps.
func (r *Reader) Timed() bool { return !r.clock.stamp.IsZero() }

// Next returns the next ping, or io.EOF.
func (r *Reader) Next() (sonar.Ping, error) {
	for {
		record, err := r.peekRecord()
		if err != nil {
			return sonar.Ping{}, err
		}
		var ping sonar.Ping
		if record[2] == sonarRecord {
			var sound bool
			if ping, sound = r.decode(record); !sound {
				r.skip()
				continue
			}
		} else {
			r.others = true
			r.locator.takeNavigation(record)
		}
		if r.damage.Truncated { // it was only a damaged length
			r.damage = sonar.Damage{Places: r.damage.Places + 1}
		}
		r.lost = false
		if _, err := r.source.Discard(len(record)); err != nil || ping.SideScan != nil {
			return ping, err
		}
	}
}

// peekRecord finds the next record. Records have no checksum, so the test of one is that it does not run
// over the start of the next.
func (r *Reader) peekRecord() ([]byte, error) {
	for {
		prefix, err := r.source.Peek(recordPrefix)
		if err != nil {
			r.damage.Truncated = r.damage.Truncated || len(prefix) > 0 && !r.lost
			return nil, err
		}
		claimed := le.Uint32(prefix[10:])
		if le.Uint16(prefix) != recordMagic || claimed < recordPrefix || claimed > mostRecord {
			r.skip()
			continue
		}
		length := int(claimed)
		data, err := r.source.Peek(length + 2)
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			return nil, err
		case len(data) < length:
			r.damage.Truncated, r.lost = true, true
		case overruns(data[:length]):
		case len(data) < length+2 || le.Uint16(data[length:]) == recordMagic:
			return data[:length], nil
		case data[2] == sonarRecord && !r.lost: // the damage comes after it
			return data[:length], nil
		}
		r.skip()
	}
}

// overruns tells whether a ping holds the start of another: bytes were lost, or its length is wrong.
func overruns(record []byte) bool {
	const likeness = 10 // the bytes before the length, which a file's pings share
	return record[2] == sonarRecord && bytes.Contains(record[1:], record[:likeness])
}

func (r *Reader) skip() {
	if !r.lost {
		r.damage.Places++
	}
	r.lost = true
	_, _ = r.source.Discard(1) // it has been peeked at
}
