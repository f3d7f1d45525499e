package xtf

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// The layout of a ping record's header.
const (
	pingHeader   = 256
	dateAt       = 14
	soundSpeedAt = 32
	gyroAt       = 124
	shipAt       = 128
	sensorAt     = 160
	cableOutAt   = 182
	laybackAt    = 184
	depthAt      = 192
	altitudeAt   = 196
	headingAt    = 212
)

// The layout of the header before each channel's samples.
const (
	channelHeader = 64
	slantAt       = 4
	groundAt      = 8
	delayAt       = 12
	durationAt    = 16
	periodAt      = 20
	countAt       = 42
	weightAt      = 58
)

const (
	usualSoundSpeed = 1500.0
	mostMetres      = 20_000 // bounds any range, depth or layback
	mostSeconds     = 10     // bounds any delay or period
	mostWeight      = 40
	mostPadding     = 64 // bytes at the end of a record
)

// boundedAt returns 0 for a value that is absurd.
func boundedAt(b []byte, offset int, most float64) float64 {
	if v := float64(math.Float32frombits(le.Uint32(b[offset:]))); math.Abs(v) <= most {
		return v
	}
	return 0
}

// positiveAt returns 0 for a value that is absent or absurd.
func positiveAt(b []byte, offset int, most float64) float64 {
	return max(boundedAt(b, offset, most), 0)
}

// block is one channel's part of a ping record.
type block struct {
	channel
	number       int
	header, data []byte
}

// split returns a record's blocks, and the number of bytes after them. Old files leave each ping's count of samples 0,
// and give it in the file's header; in others a count of 0 is an empty channel.
func (h *header) split(record []byte, old bool) (blocks []block, spare int, sound bool) {
	rest, previous := record[pingHeader:], -1
	for place := range int(le.Uint16(record[4:])) {
		if len(rest) < channelHeader || place >= len(h.channels) {
			return nil, 0, false
		}
		b := block{number: max(int(le.Uint16(rest)), previous+1), header: rest[:channelHeader]} // some writers leave every number 0
		if b.channel = h.channels[place]; b.number < len(h.channels) && h.channels[b.number].sampleBytes > 0 {
			b.channel = h.channels[b.number] // else the header describes only the channels that were logged
		}
		count := le.Uint32(rest[countAt:])
		if count == 0 && old {
			count = b.samples
		}
		size := int64(count) * int64(b.sampleBytes)
		if size > int64(len(rest)-channelHeader) {
			return nil, 0, false
		}
		b.data, rest, previous = rest[channelHeader:][:size], rest[channelHeader+size:], b.number
		blocks = append(blocks, b)
	}
	return blocks, len(rest), true
}

// channelChooser picks one side's channel. A second pair of channels is the same bottom at another frequency, so the
// first that holds echoes is used, for as long as it does.
type channelChooser struct {
	chosen bool
	number int
	missed int // pings in which only other channels had echoes
}

func (c *channelChooser) choose(blocks []block, kind byte) *block {
	const mostMissed = 8 // two frequencies may take turns
	var first, chosen *block
	for i := range blocks {
		if b := &blocks[i]; b.kind == kind && b.readable() && len(b.data) > 0 && b.hasRange() {
			echoes := slices.ContainsFunc(b.data, func(sample byte) bool { return sample != 0 })
			if c.chosen && b.number == c.number && echoes {
				c.missed = 0
				return b
			}
			if first == nil && echoes {
				first = b
			} else if chosen == nil && !echoes && (!c.chosen || b.number == c.number) {
				chosen = b // a silent ping is still a ping
			}
		}
	}
	if first == nil {
		return chosen
	}
	if c.missed++; c.chosen && c.missed <= mostMissed {
		return chosen
	}
	*c = channelChooser{chosen: true, number: first.number}
	return first
}

func (b *block) hasRange() bool {
	return positiveAt(b.header, slantAt, mostMetres)+positiveAt(b.header, groundAt, mostMetres)+positiveAt(b.header, durationAt, mostSeconds) > 0
}

// trace returns the samples and their ranges. MetresPerSecond turns an echo's time into its range.
func (b *block) trace(metresPerSecond, altitude float64) sonar.Trace {
	weight := min(max(int(int16(le.Uint16(b.header[weightAt:]))), -mostWeight), mostWeight)
	trace := sonar.Trace{Samples: b.decode(b.data, float32(math.Ldexp(1, -weight)))}
	start := positiveAt(b.header, delayAt, mostSeconds) * metresPerSecond
	recorded := positiveAt(b.header, durationAt, mostSeconds) * metresPerSecond
	end := cmp.Or(positiveAt(b.header, slantAt, mostMetres), recorded)
	// After a delay, writers differ on whether the slant range is the far edge or the length recorded.
	if end <= start || recorded > 0 && math.Abs(end-recorded) < math.Abs(end-recorded-start) {
		end += start
	}
	trace.Start, trace.End = start, end
	if b.groundRange {
		onGround := func(slant float64) float64 { return math.Sqrt(max(slant*slant-altitude*altitude, 0)) }
		trace.Start, trace.End = onGround(start), cmp.Or(positiveAt(b.header, groundAt, mostMetres), onGround(end))
	}
	return trace
}

// impliedAltitude is the altitude that a correction to ground range used, or 0 if the block does not show it.
func (b *block) impliedAltitude() float64 {
	slant, ground := positiveAt(b.header, slantAt, mostMetres), positiveAt(b.header, groundAt, mostMetres)
	if !b.groundRange || ground == 0 || ground >= slant {
		return 0
	}
	return math.Sqrt(slant*slant - ground*ground)
}

// halfSoundSpeed reads a field that some writers fill with the speed of sound, and others with half of it.
func halfSoundSpeed(record []byte) float64 {
	switch speed := positiveAt(record, soundSpeedAt, 1700); {
	case speed >= 1300:
		return speed / 2
	case speed >= 650 && speed <= 850:
		return speed
	}
	return usualSoundSpeed / 2
}

// decode returns an empty ping for a sound record that has none of the channels in use.
func (r *Reader) decode(record []byte) (ping sonar.Ping, sound bool) {
	if len(record) < pingHeader {
		return ping, false
	}
	blocks, spare, sound := r.header.split(record, false)
	if !sound || spare >= mostPadding {
		if blocks, _, sound = r.header.split(record, true); !sound {
			return ping, false
		}
	}
	port, starboard := r.sides[0].choose(blocks, portChannel), r.sides[1].choose(blocks, starboardChannel)
	left, right := cmp.Or(port, starboard), cmp.Or(starboard, port)
	if left == nil {
		return ping, true
	}
	scan := sonar.SideScan{
		Altitude:    cmp.Or(positiveAt(record, altitudeAt, mostMetres), left.impliedAltitude()),
		GroundRange: left.groundRange, Separation: left.offset.Y - right.offset.Y,
	}
	if port != nil {
		scan.Port = port.trace(halfSoundSpeed(record), scan.Altitude)
	}
	if starboard != nil {
		scan.Starboard = starboard.trace(halfSoundSpeed(record), scan.Altitude)
	}
	r.portOrder.orient(&scan)
	stamp := stampOf(record[dateAt:])
	period := max(positiveAt(left.header, periodAt, mostSeconds), 2*max(scan.Port.End, scan.Starboard.End)/usualSoundSpeed)
	r.clock.advance(stamp, time.Duration(period*float64(time.Second)))

	fix := r.locator.locate(record, mountingOf(left, right), r.Unproject)
	if fix != nil {
		fix.UTC = stamp
	}
	return sonar.Ping{At: r.clock.at, SideScan: &scan, Fix: fix}, true
}
