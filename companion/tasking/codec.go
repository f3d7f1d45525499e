package tasking

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// MaxSize is the most bytes that a tasking may take.
const MaxSize = 1 << 20

// A tasking is a series of fields, each a tag, a length and that many bytes. A reader skips a tag that it does
// not know if the tag is even. An odd one is a limit that must be obeyed, so the reader refuses the tasking.
const (
	tagSpec      = 1
	tagName      = 2
	tagFence     = 3
	tagPrior     = 4
	tagRegion    = 5
	tagKeepOut   = 7
	tagAfresh    = 9
	tagReference = 11
	tagDetection = 13
	tagStandard  = 15
)

// Points are written in decimal places of a degree: MAVLink's 7, or the 9 to which areas are rounded. Any that
// would lose something even so are written as they are.
const (
	fenceDigits = 7
	areaDigits  = 9
	exact       = 0
)

// Encode returns the tasking's bytes. They are the same on every CPU.
func (t *Tasking) Encode() []byte {
	var out []byte
	field := func(tag byte, value []byte) { out = append(appendCount(append(out, tag), len(value)), value...) }
	field(tagSpec, appendFloats(nil, t.Spec.CellSize, t.Spec.Standoff, t.Spec.Channel, t.Overlap))
	if r := t.Reference; r != nil {
		field(tagReference, appendFloats(nil, r.Centre[0], r.Centre[1], r.Axis.X, r.Axis.Y, r.Shift.X, r.Shift.Y, r.Grain))
	}
	if t.Spec.Detection > 0 {
		field(tagDetection, appendFloats(nil, t.Spec.Detection))
	}
	if t.Name != "" {
		field(tagName, []byte(t.Name))
	}
	for _, part := range t.Fence {
		field(tagFence, appendPolygon(nil, part))
	}
	for _, part := range t.Region {
		field(tagRegion, appendPolygon(nil, part))
	}
	for _, zone := range t.Prior {
		field(tagPrior, appendPolygon(appendPoints(appendFloats(nil, zone.Spread, zone.Targets, zone.Density), zone.Line), zone.Polygon))
	}
	for _, zone := range t.Standards {
		field(tagStandard, appendPolygon(appendFloats(nil, zone.Detection), zone.Outline))
	}
	for _, zone := range t.Afresh {
		field(tagAfresh, appendPolygon(appendCount(nil, int(zone.From)), zone.Outline))
	}
	for _, keepOut := range t.KeepOuts {
		field(tagKeepOut, appendPolygon(nil, keepOut))
	}
	return out
}

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendFloats(b []byte, values ...float64) []byte {
	for _, value := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(value+0)) // +0 makes -0 plain 0
	}
	return b
}

func appendPolygon(b []byte, rings orb.Polygon) []byte {
	for _, ring := range rings {
		b = appendPoints(b, ring)
	}
	return b
}

// appendPoints writes the count, the fewest decimal places that lose nothing, and each point as the step from the
// one before. Moving one point therefore changes only a few bytes.
func appendPoints(b []byte, points []orb.Point) []byte {
	losesDigits := func(digits int) bool {
		return slices.ContainsFunc(points, func(p orb.Point) bool { return !p.Equal(rounded(p, digits)) })
	}
	digits := fenceDigits
	if losesDigits(areaDigits) {
		digits = exact
	} else if losesDigits(fenceDigits) {
		digits = areaDigits
	}
	b = append(appendCount(b, len(points)), byte(digits))
	var last [2]int64
	for _, p := range points {
		if digits == exact {
			b = appendFloats(b, p[0], p[1])
			continue
		}
		for axis, degrees := range p {
			units := int64(math.Round(degrees * math.Pow10(digits)))
			b, last[axis] = binary.AppendVarint(b, units-last[axis]), units
		}
	}
	return b
}

func rounded(p orb.Point, digits int) orb.Point {
	scale := math.Pow10(digits)
	return orb.Point{math.Round(p[0]*scale) / scale, math.Round(p[1]*scale) / scale}
}

var errMalformed = errors.New("malformed tasking")

// decode is the inverse of Encode. It checks that every number is one that could be laid out.
func decode(data []byte) (Tasking, error) {
	var t Tasking
	for all := (&reader{rest: data}); len(all.rest) > 0; {
		tag := all.bytes(1)
		in := &reader{rest: all.bytes(all.count())}
		if all.failed {
			return Tasking{}, errMalformed
		}
		switch tag[0] {
		case tagSpec:
			t.Spec, t.Overlap = geo.Spec{CellSize: in.float(), Standoff: in.float(), Channel: in.float()}, in.float()
		case tagReference:
			r := geo.Reference{Centre: orb.Point{in.float(), in.float()}, Axis: in.vec(), Shift: in.vec(), Grain: in.float()}
			t.Reference, in.failed = &r, in.failed || r.Grain <= 0 || math.Abs(r.Axis.Len()-1) > 1e-6
		case tagDetection:
			t.Spec.Detection = in.chance()
		case tagStandard:
			t.Standards = append(t.Standards, geo.Standard{Detection: in.chance(), Outline: in.polygon(1)})
		case tagName:
			t.Name = strings.ToValidUTF8(string(in.rest), "")
		case tagFence:
			t.Fence = append(t.Fence, in.polygon(1))
		case tagRegion:
			t.Region = append(t.Region, in.polygon(1))
		case tagKeepOut:
			t.KeepOuts = append(t.KeepOuts, in.polygon(1))
		case tagAfresh:
			t.Afresh = append(t.Afresh, Afresh{From: record.Revision(in.count()), Outline: in.polygon(1)})
		case tagPrior:
			zone := prior.Zone{Spread: in.float(), Targets: in.float(), Density: in.float(), Line: in.points(), Polygon: in.polygon(0)}
			t.Prior, in.failed = append(t.Prior, zone), in.failed || len(zone.Line)+len(zone.Polygon) == 0
		default:
			in.failed = tag[0]%2 == 1
		}
		if in.failed {
			return Tasking{}, errMalformed
		}
	}
	return t, nil
}

// reader yields zeros once it has failed, so that callers check only at the end.
type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) bytes(n int) (taken []byte) {
	if n < 0 || n > len(r.rest) {
		r.rest, r.failed = nil, true
		return nil
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *reader) count() int {
	value, size := binary.Uvarint(r.rest)
	if size <= 0 || value > MaxSize {
		value, size = 0, -1
	}
	r.bytes(size)
	return int(value)
}

func (r *reader) float() float64 {
	var bits [8]byte
	copy(bits[:], r.bytes(len(bits)))
	value := math.Float64frombits(binary.LittleEndian.Uint64(bits[:]))
	r.failed = r.failed || math.IsNaN(value) || math.IsInf(value, 0)
	return value
}

func (r *reader) chance() float64 {
	value := r.float()
	r.failed = r.failed || value < 0 || value > geo.MostDetection
	return value
}

func (r *reader) vec() geo.Vec { return geo.Vec{X: r.float(), Y: r.float()} }

func (r *reader) points() (points []orb.Point) {
	count, digits := r.count(), r.count()
	var units [2]int64
	for ; count > 0 && !r.failed; count-- {
		var p orb.Point
		for axis := range p {
			if digits == exact {
				p[axis] = r.float()
				continue
			}
			step, size := binary.Varint(r.rest)
			r.bytes(size)
			units[axis], r.failed = units[axis]+step, r.failed || size == 0
			p[axis] = float64(units[axis]) / math.Pow10(digits)
		}
		points, r.failed = append(points, p), r.failed || math.Abs(p.Lon()) > 360 || math.Abs(p.Lat()) > 90
	}
	return points
}

// polygon reads rings to the end of the field.
func (r *reader) polygon(leastRings int) (rings orb.Polygon) {
	for len(r.rest) > 0 && !r.failed {
		ring := r.points()
		rings, r.failed = append(rings, ring), r.failed || len(ring) < 3
	}
	r.failed = r.failed || len(rings) < leastRings
	return rings
}
