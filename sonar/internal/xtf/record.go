package xtf

import (
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// The layout of a ping record.
const (
	pingHeader    = 256
	dateAt        = 14
	gyroAt        = 124
	shipAt        = 128
	sensorAt      = 160
	laybackAt     = 184
	depthAt       = 192
	altitudeAt    = 196
	headingAt     = 212
	channelHeader = 64
	slantAt       = 4
	periodAt      = 20
	countAt       = 42
	weightAt      = 58
)

const (
	soundSpeed  = 1500.0
	mostMetres  = 20_000 // bounds any range, depth or layback
	mostWeight  = 40
	leastPeriod = time.Millisecond
)

func float32At(b []byte, offset int) float64 {
	return float64(math.Float32frombits(le.Uint32(b[offset:])))
}

// positiveAt returns 0 for a value that is absent or absurd.
func positiveAt(b []byte, offset int, most float64) float64 {
	if v := float32At(b, offset); v > 0 && v <= most {
		return v
	}
	return 0
}

func pointAt(b []byte, offset int) orb.Point {
	return orb.Point{math.Float64frombits(le.Uint64(b[offset+8:])), math.Float64frombits(le.Uint64(b[offset:]))}
}

// decode returns an empty ping for a sound record that has none of the channels in use.
func (r *Reader) decode(record []byte) (ping sonar.Ping, sound bool) {
	if len(record) < pingHeader {
		return ping, false
	}
	scan := sonar.SideScan{Altitude: positiveAt(record, altitudeAt, mostMetres)}
	rest, period, previous := record[pingHeader:], 0.0, -1
	for range le.Uint16(record[4:]) {
		if len(rest) < channelHeader {
			return ping, false
		}
		number := max(int(le.Uint16(rest)), previous+1) // some writers leave every number 0
		if number >= len(r.channels) {
			return ping, false
		}
		c, count := r.channels[number], le.Uint32(rest[countAt:])
		if count == 0 {
			count = c.samples
		}
		size := int64(count) * int64(c.sampleBytes)
		if size > int64(len(rest)-channelHeader) {
			return ping, false
		}
		if slant := positiveAt(rest, slantAt, mostMetres); c.used && slant > 0 && count > 0 {
			weight := min(max(int(int16(le.Uint16(rest[weightAt:]))), -mostWeight), mostWeight)
			trace := sonar.Trace{End: slant, Samples: c.decode(rest[channelHeader:][:size], float32(math.Ldexp(1, -weight)))}
			if c.kind == portChannel {
				scan.Port = trace
			} else {
				scan.Starboard = trace
			}
			period = max(positiveAt(rest, periodAt, 10), 2*slant/soundSpeed)
		}
		rest, previous = rest[channelHeader+size:], number
	}
	if period == 0 {
		return ping, true
	}
	r.orient(&scan)
	stamp := stampOf(record[dateAt:])
	r.advance(stamp, time.Duration(period*float64(time.Second)))
	return sonar.Ping{At: r.at, SideScan: &scan, Fix: r.fix(record, stamp)}, true
}

func stampOf(b []byte) time.Time {
	year := int(le.Uint16(b))
	if year < 1970 || year > 2200 || b[2] == 0 || b[2] > 12 {
		return time.Time{}
	}
	return time.Date(year, time.Month(b[2]), int(b[3]), int(b[4]), int(b[5]), int(b[6]), int(b[7])*1e7, time.UTC)
}

// advance moves the clock on. Where stamps are absent, repeat or go back, it counts ping periods.
func (r *Reader) advance(stamp time.Time, period time.Duration) {
	const longestGap = 24 * time.Hour
	switch step := stamp.Sub(r.stamp); {
	case !r.started:
	case step > 0 && !r.stamp.IsZero():
		r.at += max(min(step, longestGap)-r.ahead, leastPeriod)
		r.ahead = 0
	default:
		r.at += period
		r.ahead += period
	}
	if r.started = true; !stamp.IsZero() {
		r.stamp = stamp
	}
}

// fix prefers the sensor's own position, and else trails it behind the ship's.
func (r *Reader) fix(record []byte, stamp time.Time) *sonar.Fix {
	degrees := float32At(record, headingAt)
	if degrees == 0 {
		degrees = float32At(record, gyroAt)
	}
	fix := &sonar.Fix{Position: pointAt(record, sensorAt), Depth: positiveAt(record, depthAt, mostMetres), UTC: stamp}
	if degrees != 0 && math.Abs(degrees) <= 360 { // an unused field is 0
		fix.Heading, fix.HasHeading = degrees*math.Pi/180, true
	}
	layback := 0.0
	if fix.Position == (orb.Point{}) {
		fix.Position, layback = pointAt(record, shipAt), positiveAt(record, laybackAt, mostMetres)
	}
	if !r.degrees {
		if r.Unproject == nil || fix.Position == (orb.Point{}) {
			return nil
		}
		fix.Position = r.Unproject(fix.Position)
	}
	if !sonar.Plausible(fix.Position) {
		return nil
	}
	if layback > 0 && fix.HasHeading {
		frame := geo.NewFrame(fix.Position)
		fix.Position = frame.ToLonLat(frame.Direction(fix.Heading).Scale(-layback))
	}
	return fix
}

// orient puts the port samples nearest first. Most writers store them farthest first, as they are drawn,
// but some do not and nothing in the file says so. The right way round, the two sides look alike.
func (r *Reader) orient(scan *sonar.SideScan) {
	port, starboard := outline(scan.Port.Samples), outline(scan.Starboard.Samples)
	vote := 0.0
	for i, level := range starboard {
		vote += level * (port[i] - port[len(port)-1-i])
	}
	if !math.IsNaN(vote) {
		r.nearFirst += min(max(vote, -1), 1)
	}
	if r.nearFirst <= 0 {
		slices.Reverse(scan.Port.Samples)
	}
}

// outline is a trace's log level in a few bands, less its mean.
func outline(samples []float32) (levels [32]float64) {
	if len(samples) < len(levels) {
		return levels
	}
	mean := 0.0
	for i := range levels {
		band := samples[i*len(samples)/len(levels) : (i+1)*len(samples)/len(levels)]
		sum := float32(1e-9)
		for _, v := range band {
			sum += v
		}
		levels[i] = math.Log(float64(sum) / float64(len(band)))
		mean += levels[i] / float64(len(levels))
	}
	for i := range levels {
		levels[i] -= mean
	}
	return levels
}
