package ping

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// A Ping Viewer log is a header, which early versions leave out, and then records. A record is the time as text, and
// the bytes that came from the sonar then, which need not be whole messages. Each of the two has its length before it,
// in four big-endian bytes. Text is normally UTF-16.
const (
	viewerTitle      = "PingViewer sensor log file"
	stampLayout      = "15:04:05.000"
	lengthBytes      = 4
	longestStampPart = 2*lengthBytes + 2*len(stampLayout)
	longestRecord    = 1 << 16
)

// IsViewerLog tells whether the first bytes of a file are those of a Ping Viewer log.
func IsViewerLog(head []byte) bool {
	_, _, stamped := parseStamp(head)
	start := head[:min(len(head), lengthBytes+2*len(viewerTitle))]
	return stamped || bytes.Contains(withoutZeros(start), []byte(viewerTitle))
}

// withoutZeros turns ASCII that is stored as UTF-16 into plain ASCII.
func withoutZeros(text []byte) []byte { return bytes.ReplaceAll(text, []byte{0}, nil) }

// parseStamp reads the start of a record. It returns the time, and the size of all that comes before the sonar's bytes.
func parseStamp(data []byte) (stamp time.Duration, size int, ok bool) {
	if len(data) < lengthBytes {
		return 0, 0, false
	}
	length := int(binary.BigEndian.Uint32(data))
	if size = 2*lengthBytes + length; length != len(stampLayout) && length != 2*len(stampLayout) || len(data) < size {
		return 0, 0, false
	}
	t, err := time.Parse(stampLayout, string(withoutZeros(data[lengthBytes:][:length])))
	midnight := time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)
	return t.Sub(midnight), size, err == nil && binary.BigEndian.Uint32(data[size-lengthBytes:]) <= longestRecord
}

// viewerLog reads the sonar's bytes out of a Ping Viewer log. A Read never goes beyond one record, so stamp is the
// time of the last bytes read.
type viewerLog struct {
	source  *bufio.Reader
	stamp   time.Duration
	left    int  // bytes of the current record
	inPlace bool // the next byte should start a record: the header has ended, and no damage is being skipped
	damage  sonar.Damage
}

func newViewerLog(source io.Reader) *viewerLog { return &viewerLog{source: bufio.NewReader(source)} }

func (v *viewerLog) Read(p []byte) (int, error) {
	for v.left == 0 {
		if err := v.nextRecord(); err != nil {
			return 0, err
		}
	}
	n, err := v.source.Read(p[:min(len(p), v.left)])
	v.left -= n
	v.damage.Truncated = v.damage.Truncated || errors.Is(err, io.EOF)
	return n, err
}

func (v *viewerLog) nextRecord() error {
	for {
		data, err := v.source.Peek(longestStampPart)
		if stamp, size, ok := parseStamp(data); ok {
			v.stamp, v.left, v.inPlace = stamp, int(binary.BigEndian.Uint32(data[size-lengthBytes:])), true
			_, err = v.source.Discard(size)
			return err
		}
		if err != nil {
			v.damage.Truncated = v.damage.Truncated || len(data) > 0 && v.inPlace
			return err
		}
		if v.inPlace {
			v.damage.Places++
		}
		v.inPlace = false
		_, _ = v.source.Discard(1) // it has been peeked at
	}
}
