package xtf

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// HeaderSize is the length of the header that an Encoder writes.
const HeaderSize = headerBlock

// Header describes a file of one port and one starboard channel, with 16-bit samples and positions in degrees.
type Header struct {
	Name, Note  string
	Offsets     [2]geo.Vec // of the port and starboard transducers from the recorded position: X ahead, Y to port
	GroundRange bool       // the samples have been corrected for slant range
}

// Record is one ping to write.
type Record struct {
	UTC    time.Time
	Period time.Duration // since the ping before; 0 if unknown
	Scan   sonar.SideScan
	Fix    *sonar.Fix // nil if the position is unknown
	Speed  float64    // over the ground
}

// The fields that are written but never read. Offsets are from the start of their structure.
const (
	programAt, programBytes = 2, 8
	versionAt, versionBytes = 10, 8
	noteAt, noteBytes       = 36, 64
	fileNameAt, nameBytes   = 100, 64

	julianDayAt   = 22
	pingNumberAt  = 28
	shipSpeedAt   = 120
	fixTimeAt     = 148
	sensorSpeedAt = 152

	twoByteInteger = 3 // a sample format
	recordMultiple = 64
	knotsPerMetre  = 3600.0 / 1852 // for a speed in m/s

	// mostSamples keeps a record of two channels within what the reader takes.
	mostSamples = (mostRecord - pingHeader - 2*channelHeader - recordMultiple) / 4
)

// Encoder makes the bytes of one file: first its header, and then a record for each ping. The slices that it returns
// are valid until its next call. The zero value is ready.
type Encoder struct {
	buffer []byte
	pings  uint32
	weight int // samples are stored times 2 to this power
}

// Header begins a file.
func (e *Encoder) Header(h Header) []byte {
	b := e.blank(headerBlock)
	b[0], b[1] = fileFormat, 1
	putText(b[programAt:][:programBytes], "Shoal")
	putText(b[versionAt:][:versionBytes], "223") // some readers take this for the version of the format
	putText(b[noteAt:][:noteBytes], h.Note)
	putText(b[fileNameAt:][:nameBytes], h.Name)
	le.PutUint16(b[navUnitsAt:], navUnitsDegrees)
	le.PutUint16(b[navUnitsAt+2:], uint16(len(h.Offsets)))
	for i, name := range []string{"Port", "Starboard"} {
		const slantRange, unipolar, legacySamples = 1, 1, 1024
		info := b[channelsAt+i*channelBytes:]
		info[0], info[1], info[74] = byte(portChannel+i), byte(i), twoByteInteger
		le.PutUint16(info[2:], slantRange)
		le.PutUint16(info[4:], unipolar)
		le.PutUint16(info[6:], 2)
		le.PutUint32(info[8:], legacySamples) // old viewers need a number here, although each ping gives its own
		putText(info[12:28], name)
		putFloat(info, 48, 0-h.Offsets[i].Y) // a plain minus would write 0 as -0
		putFloat(info, 52, h.Offsets[i].X)
		if h.GroundRange {
			le.PutUint16(info[2:], groundRangeFlag)
		}
	}
	return b
}

// traces returns the port and starboard samples as they are written. A side that has none is written as silence, since
// many programs expect both.
func (r *Record) traces() [2]sonar.Trace {
	traces := [2]sonar.Trace{shortened(r.Scan.Port), shortened(r.Scan.Starboard)}
	for i := range traces {
		if other := traces[1-i]; len(traces[i].Samples) == 0 {
			traces[i] = sonar.Trace{Start: other.Start, End: other.End, Samples: make([]float32, max(len(other.Samples), 1))}
		}
	}
	return traces
}

// Size returns the length of the record in a file.
func (r *Record) Size() int {
	traces := r.traces()
	length := pingHeader + 2*channelHeader + 2*(len(traces[0].Samples)+len(traces[1].Samples))
	return (length + recordMultiple - 1) / recordMultiple * recordMultiple
}

// Ping returns a ping's record.
func (e *Encoder) Ping(r *Record) []byte {
	traces, b := r.traces(), e.blank(r.Size())
	e.putPingHeader(b, r)
	e.chooseWeight(&traces)
	rest := b[pingHeader:]
	for i, trace := range traces {
		e.putChannel(rest, i, trace, r)
		rest = rest[channelHeader+2*len(trace.Samples):]
	}
	return b
}

// shortened cuts off the far end of a trace that is too long for a record.
func shortened(t sonar.Trace) sonar.Trace {
	if count := len(t.Samples); count > mostSamples {
		t.End, t.Samples = t.Start+(t.End-t.Start)*mostSamples/float64(count), t.Samples[:mostSamples]
	}
	return t
}

func (e *Encoder) putPingHeader(b []byte, r *Record) {
	le.PutUint16(b, recordMagic)
	le.PutUint16(b[4:], 2)
	le.PutUint32(b[10:], uint32(len(b)))
	utc := r.UTC.UTC().Round(10 * time.Millisecond)
	clock := []byte{byte(utc.Hour()), byte(utc.Minute()), byte(utc.Second()), byte(utc.Nanosecond() / 1e7)}
	le.PutUint16(b[dateAt:], uint16(utc.Year()))
	b[dateAt+2], b[dateAt+3] = byte(utc.Month()), byte(utc.Day())
	copy(b[dateAt+4:], clock)
	le.PutUint16(b[julianDayAt:], uint16(utc.YearDay()))
	e.pings++
	le.PutUint32(b[pingNumberAt:], e.pings)
	putFloat(b, soundSpeedAt, usualSoundSpeed/2) // the format gives the speed at which the range grows
	putFloat(b, altitudeAt, r.Scan.Altitude)
	if r.Fix == nil {
		return
	}
	copy(b[fixTimeAt:], clock)
	putFloat(b, depthAt, r.Fix.Depth)
	// North is written as 360, since a field that is 0 is one that is not used.
	heading := cmp.Or(float64(float32(math.Mod(r.Fix.Heading*180/math.Pi+360, 360))), 360)
	for _, at := range []struct{ position, heading, speed int }{{shipAt, gyroAt, shipSpeedAt}, {sensorAt, headingAt, sensorSpeedAt}} {
		le.PutUint64(b[at.position:], math.Float64bits(r.Fix.Position.Lat()))
		le.PutUint64(b[at.position+8:], math.Float64bits(r.Fix.Position.Lon()))
		putFloat(b, at.speed, r.Speed*knotsPerMetre)
		if r.Fix.HasHeading {
			putFloat(b, at.heading, heading)
		}
	}
}

// chooseWeight fits the samples into 16 bits. It keeps the last weight for as long as that serves, because a program
// that ignores weights shows each change as a step in brightness.
func (e *Encoder) chooseWeight(traces *[2]sonar.Trace) {
	const faintest, usualBits = 1 << 9, 14
	peak := 0.0
	for _, trace := range traces {
		for _, sample := range trace.Samples {
			if float64(sample) > peak && sample <= math.MaxFloat32 {
				peak = float64(sample)
			}
		}
	}
	if stored := math.Ldexp(peak, e.weight); peak > 0 && (stored > math.MaxUint16 || stored < faintest) {
		_, bits := math.Frexp(peak)
		e.weight = min(max(usualBits-bits, -mostWeight), mostWeight)
	}
}

func (e *Encoder) putChannel(b []byte, number int, trace sonar.Trace, r *Record) {
	le.PutUint16(b, uint16(number))
	start, end := trace.Start, trace.End
	if r.Scan.GroundRange {
		putFloat(b, groundAt, end)
		if end = math.Hypot(end, r.Scan.Altitude); start > 0 {
			start = math.Hypot(start, r.Scan.Altitude)
		}
	}
	putFloat(b, slantAt, end)
	putFloat(b, delayAt, 2*start/usualSoundSpeed)
	putFloat(b, durationAt, 2*(end-start)/usualSoundSpeed)
	putFloat(b, periodAt, r.Period.Seconds())
	le.PutUint32(b[countAt:], uint32(len(trace.Samples)))
	le.PutUint16(b[weightAt:], uint16(int16(e.weight)))
	scale := math.Ldexp(1, e.weight)
	for i, sample := range trace.Samples {
		if number == 0 { // port is stored farthest first
			i = len(trace.Samples) - 1 - i
		}
		if sample > 0 {
			le.PutUint16(b[channelHeader+2*i:], uint16(min(float64(sample)*scale+0.5, math.MaxUint16)))
		}
	}
}

func (e *Encoder) blank(length int) []byte {
	e.buffer = slices.Grow(e.buffer[:0], length)[:length]
	clear(e.buffer)
	return e.buffer
}

// putText leaves room for the zero that ends a text.
func putText(field []byte, text string) { copy(field[:len(field)-1], text) }

func putFloat(b []byte, offset int, value float64) {
	le.PutUint32(b[offset:], math.Float32bits(float32(value)))
}
