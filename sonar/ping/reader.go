package ping

import (
	"io"
	"math"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// Side is the way that an Omniscan looks.
type Side uint8

// The sides.
const (
	StatedSide Side = iota // as its messages' two headings imply; starboard if they are the same
	Port
	Starboard
)

const (
	soundSpeed      = 1500.0 // m/s
	sampleTick      = 25e-9  // seconds
	gradiansPerTurn = 400
	millimetre      = 0.001
	ping1DMinRange  = 0.3

	// usualInterval stands in for the time, which only the Omniscan sends.
	usualInterval = 100 * time.Millisecond
)

// Reader yields a ping for each measurement in a stream.
type Reader struct {
	Side Side

	framer   framer
	at       time.Duration
	uptime   uint32
	timed    bool
	number   uint32 // of the Ping1D's last ping
	numbered bool
}

// NewReader returns a reader of source.
func NewReader(source io.Reader) *Reader { return &Reader{framer: newFramer(source)} }

// Damage says what has been passed over so far.
func (r *Reader) Damage() sonar.Damage { return r.framer.damage }

// Timed tells whether the pings' times are the sonar's own, and not a guess.
func (r *Reader) Timed() bool { return r.timed }

// Next returns the next ping, or the stream's error.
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
		if !r.timed {
			r.at += usualInterval
		}
		ping.At = r.at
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
		return sector(p, 14)
	case idAutoSector:
		return sector(p, 20)
	case idOmniscanTrace:
		return r.sideScan(p)
	}
	return ping, true
}

func sounding(millimetres uint32, percent uint16) *sonar.Sounding {
	return &sonar.Sounding{
		Range: float64(millimetres) * millimetre, Confidence: min(float64(percent)/100, 1), MinRange: ping1DMinRange,
	}
}

// sector decodes a Ping360 beam whose samples begin at an offset, after their count.
func sector(p []byte, offset int) (ping sonar.Ping, whole bool) {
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
	bearing := float64(le.Uint16(p[2:])%gradiansPerTurn) * 2 * math.Pi / gradiansPerTurn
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
	uptime := le.Uint32(p[12:])
	if step := int32(uptime - r.uptime); r.timed && step > 0 {
		r.at += time.Duration(step) * time.Millisecond
	}
	r.uptime, r.timed = uptime, true

	looksLeft := math.Sin((float(44)-float(48))*math.Pi/180) < 0
	if r.Side == Port || r.Side == StatedSide && looksLeft {
		return sonar.Ping{SideScan: &sonar.SideScan{Port: trace}}, true
	}
	return sonar.Ping{SideScan: &sonar.SideScan{Starboard: trace}}, true
}
