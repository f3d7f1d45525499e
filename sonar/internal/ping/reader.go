package ping

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

const (
	soundSpeed        = 1500.0 // m/s
	sampleTick        = 25e-9  // seconds
	gradiansPerTurn   = 400
	radiansPerGradian = 2 * math.Pi / gradiansPerTurn
	frontGradians     = 200 // a Ping360 counts its angles from its cable, which is at the back
	millimetre        = 0.001
	ping1DMinRange    = 0.3
)

// Reader yields a ping for each measurement in a stream.
type Reader struct {
	Side  sonar.Side // that an Omniscan looks to; if unknown, its messages decide
	Angle float64    // radians clockwise from the bow to the front of a Ping360

	framer     framer
	viewer     *viewerLog // nil unless the source is one
	timeline   timeline
	sides      sideChooser
	navigation navigation
	unread     map[uint16]bool // the ids of the messages of other kinds
	number     uint32          // of the Ping1D's last ping
	numbered   bool
}

// NewReader returns a reader of a live sonar.
func NewReader(source io.Reader) *Reader {
	return &Reader{framer: newFramer(source), unread: map[uint16]bool{}}
}

// NewLogReader returns a reader of a capture, a SonarView log or a Ping Viewer log, whose first bytes are head.
func NewLogReader(source io.Reader, head []byte) *Reader {
	var viewer *viewerLog
	if IsViewerLog(head) {
		viewer = newViewerLog(source)
		source = viewer
	}
	r := NewReader(source)
	r.viewer, r.framer.log = viewer, true
	return r
}

// Recognise tells whether the first bytes of a file are those of a log that NewLogReader reads.
func Recognise(head []byte) bool {
	f := newFramer(bytes.NewReader(head))
	f.log = true
	if _, _, err := f.next(); err != nil {
		return IsViewerLog(head)
	}
	if f.damage.Places == 0 {
		return true
	}
	_, _, err := f.next() // one checksum in the midst of other data may hold by chance
	return err == nil || IsViewerLog(head)
}

// Damage says what has been passed over so far.
func (r *Reader) Damage() sonar.Damage {
	damage := r.framer.damage
	if r.viewer != nil { // one fault usually shows in both layers
		damage.Places = max(damage.Places, r.viewer.damage.Places)
		damage.Truncated = damage.Truncated || r.viewer.damage.Truncated
	}
	return damage
}

// Timed tells whether the pings' times come from the log, and are not a guess.
func (r *Reader) Timed() bool { return r.timeline.timed() }

// Notes tells people what they should know about how the log was read.
func (r *Reader) Notes() (notes []string) {
	if r.sides.disagreements > 0 {
		notes = append(notes, fmt.Sprintf("warning: in %d pings the channel number and the transducer's heading name "+
			"different sides; channel 0 was taken as port and channel 1 as starboard", r.sides.disagreements))
	}
	return notes
}

// Unread describes the kinds of message that were not used, or is empty if there were none.
func (r *Reader) Unread() string {
	if len(r.unread) == 0 {
		return ""
	}
	return "Ping messages with the ids " + strings.Trim(fmt.Sprint(slices.Sorted(maps.Keys(r.unread))), "[]")
}

// Next returns the next ping, or the stream's error. A position goes with the measurement that follows it.
func (r *Reader) Next() (sonar.Ping, error) {
	for {
		id, payload, err := r.framer.next()
		if err != nil {
			return sonar.Ping{}, err
		}
		ping, whole := r.decode(id, payload)
		if !whole {
			r.framer.damage.Places++
		}
		if ping == (sonar.Ping{}) {
			continue
		}
		switch {
		case ping.SideScan != nil: // it has a time of its own
		case r.viewer != nil:
			r.timeline.advance(loggerClock, r.viewer.stamp)
		case r.timeline.hasSonarClock():
		case r.navigation.timed:
			r.timeline.advance(loggerClock, r.navigation.at)
		default:
			r.timeline.guess()
		}
		ping.At, ping.Fix = r.timeline.now, r.navigation.takeFix()
		return ping, nil
	}
}

// decode returns an empty ping for a message that holds no new measurement.
func (r *Reader) decode(id uint16, p []byte) (ping sonar.Ping, whole bool) {
	switch id {
	case idDistanceSimple:
		if len(p) < 5 {
			return ping, false
		}
		ping.Sounding = sounding(le.Uint32(p), uint16(p[4]))
	case idDistance, idProfile:
		if len(p) < 24 {
			return ping, false
		}
		// Asked again before it has pinged again, a Ping1D repeats its last answer.
		if number := le.Uint32(p[8:]); !r.numbered || number != r.number || number == 0 {
			r.number, r.numbered = number, true
			ping.Sounding = sounding(le.Uint32(p), le.Uint16(p[4:]))
		}
	case idSector:
		return r.sector(p, 14)
	case idAutoSector:
		return r.sector(p, 20)
	case idOmniscanTrace:
		return r.sideScan(p)
	case idMAVLink:
		return ping, r.navigation.takeMAVLink(p)
	case idNMEA:
		r.navigation.takeNMEA(p)
	default:
		r.unread[id] = true
	}
	return ping, true
}

func sounding(millimetres uint32, percent uint16) *sonar.Sounding {
	return &sonar.Sounding{
		Range: float64(millimetres) * millimetre, Confidence: min(float64(percent)/100, 1), MinRange: ping1DMinRange,
	}
}

// sector decodes a Ping360 beam whose samples begin at an offset, after their count.
func (r *Reader) sector(p []byte, offset int) (ping sonar.Ping, whole bool) {
	if len(p) < offset || len(p) < offset+int(le.Uint16(p[offset-2:])) {
		return ping, false
	}
	samples := make([]float32, le.Uint16(p[offset-2:]))
	if len(samples) == 0 { // the head moved without pinging
		return ping, true
	}
	for i := range samples {
		samples[i] = float32(p[offset+i]) / math.MaxUint8
	}
	reach := float64(len(samples)) * float64(le.Uint16(p[6:])) * sampleTick * soundSpeed / 2
	bearing := math.Remainder((float64(le.Uint16(p[2:]))-frontGradians)*radiansPerGradian+r.Angle, 2*math.Pi)
	return sonar.Ping{Sector: &sonar.Sector{Bearing: bearing, Trace: sonar.Trace{End: reach, Samples: samples}}}, true
}

// mostDecibels bounds a trace's stated levels to what a float32 amplitude holds with ease.
const mostDecibels = 300

func (r *Reader) sideScan(p []byte) (ping sonar.Ping, whole bool) {
	const samplesAt = 52
	if len(p) < samplesAt || len(p) < samplesAt+2*int(le.Uint16(p[22:])) {
		return ping, false
	}
	float := func(offset int) float64 { return float64(math.Float32frombits(le.Uint32(p[offset:]))) }
	loudest, quietest := float(36), float(40)
	if !(math.Abs(loudest) <= mostDecibels && math.Abs(quietest) <= mostDecibels) {
		return ping, false
	}
	trace := sonar.Trace{Start: float64(le.Uint32(p[4:])) * millimetre, Samples: make([]float32, le.Uint16(p[22:]))}
	trace.End = trace.Start + float64(le.Uint32(p[8:]))*millimetre
	for i := range trace.Samples {
		decibels := quietest + (loudest-quietest)*float64(le.Uint16(p[samplesAt+2*i:]))/math.MaxUint16
		trace.Samples[i] = float32(math.Exp(decibels * math.Ln10 / 20))
	}
	side := r.Side
	if side == sonar.UnknownSide {
		side = r.sides.choose(p[26], float(44), float(48))
	}
	r.timeline.advance(clockOf(side), time.Duration(le.Uint32(p[12:]))*time.Millisecond)
	r.navigation.takePingHeading(float(48))
	if side == sonar.Port {
		return sonar.Ping{SideScan: &sonar.SideScan{Port: trace}}, true
	}
	return sonar.Ping{SideScan: &sonar.SideScan{Starboard: trace}}, true
}
