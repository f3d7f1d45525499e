package record

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(max(n, 0))) }

func appendSpot(b []byte, s coverage.Spot) []byte {
	return binary.AppendVarint(binary.AppendVarint(b, int64(s.X)), int64(s.Y))
}

func grains(length, grain float64) int { return int(math.Round(length / grain)) }

// A heading is stored in 14 bits, so that any change of it takes two bytes at most, and a slight one takes one.
const headingUnit, headingSpare = 2 * math.Pi / (1 << 14), 64 - 14

// chain writes spots after a header, each as the step from the one before and then its heading, if there are any.
// It uses as many entries as they need. If joined, each entry starts with the last spot of the one before. Broken says
// that some entry had room for only one spot, so that a joined chain lacks the step from there.
func chain(header []byte, spots []coverage.Spot, headings []geo.Vec, joined bool) (bodies [][]byte, broken bool) {
	for next := 0; next < len(spots)-int(bit(joined, 0)); {
		body, last, first := append(make([]byte, 0, 2*mesh.MaxEntry), header...), coverage.Spot{}, next
		lastHeading := int16(0)
		for ; next < len(spots); next++ {
			longer := appendSpot(body, coverage.Spot{X: spots[next].X - last.X, Y: spots[next].Y - last.Y})
			if headings != nil {
				heading := int16(int(math.Round(headings[next].Angle() / headingUnit)))
				longer, lastHeading = binary.AppendVarint(longer, int64(heading-lastHeading)<<headingSpare>>headingSpare), heading
			}
			if len(longer) > mesh.MaxEntry && next > first {
				break
			}
			body, last = longer, spots[next]
		}
		if bodies = append(bodies, body); next == first+1 {
			broken = true
		} else if joined {
			next--
		}
	}
	return bodies, broken
}

// encode makes room if an entry cannot hold even one piece of the pass, as late in an edited survey of a large lake.
// It first gives up the longer side's extra reach, and then halves the pieces, since short steps take fewer bytes.
func (s Swept) encode(grain float64) [][]byte {
	const mostHalvings = 6
	for halvings := 0; ; halvings++ {
		bodies, broken := s.entries(grain)
		if halvings == mostHalvings || !broken {
			return bodies
		}
		if s.Extra != 0 {
			s.Extra = 0
		} else {
			s.Path, s.Headings = halved(s.Path), halved(s.Headings)
		}
	}
}

// halved puts a point half way between each two.
func halved(points []geo.Vec) (more []geo.Vec) {
	for i, p := range points {
		if i > 0 {
			more = append(more, points[i-1].Lerp(p, 0.5))
		}
		more = append(more, p)
	}
	return more
}

func (s Swept) entries(grain float64) (bodies [][]byte, broken bool) {
	// The map adds a grain to the error, and rounding a position uses under three quarters of that.
	header := appendCount(appendCount([]byte{kindPass}, s.Time), int(math.Ceil(s.Error/grain-0.25)))
	header = appendCount(header, grains(s.Radius, grain))
	if s.Abeam || s.Blind > 0 {
		header[0] |= passAbeam
		header = appendCount(header, grains(s.Blind, grain))
	}
	if s.Headings != nil {
		header[0] |= passHeadings
	}
	if s.Revision != 0 {
		header[0] |= passRevision
		header = appendCount(header, int(s.Revision))
	}
	if extra := int64(s.Extra / grain); extra != 0 {
		header[0] |= passExtra
		header = binary.AppendVarint(header, extra)
	}
	if s.Since != 0 {
		header[0] |= passSince
		header = appendCount(header, s.Time-s.Since)
	}
	if s.After != 0 {
		header[0] |= passAfter
		header = appendCount(header, s.After)
	}
	spots := make([]coverage.Spot, len(s.Path))
	for i, p := range s.Path {
		spots[i] = coverage.SpotOf(p, grain)
	}
	return chain(header, spots, s.Headings, true)
}

func (m Marks) encode(float64) (bodies [][]byte) {
	for len(m) > 0 {
		version := m[0].Version
		var spots []coverage.Spot
		for ; len(m) > 0 && m[0].Version == version; m = m[1:] {
			spots = append(spots, m[0].Spot)
		}
		more, _ := chain([]byte{kindMarks, version}, spots, nil, false)
		bodies = append(bodies, more...)
	}
	return bodies
}

func (n Note) encode(float64) [][]byte {
	head := []byte{kindNote}
	if n.Revision != 0 {
		head = appendCount([]byte{kindRevisedNote}, int(n.Revision))
	}
	return [][]byte{append(head, n.Data...)}
}

func (a Abilities) encode(float64) [][]byte {
	body := appendCount([]byte{kindAbilities}, a.Clock)
	for _, value := range [...]float64{a.Swath, a.Blind, a.Speed, a.TurnRadius, a.HullRadius} {
		body = appendCount(body, grains(value, 0.01))
	}
	if body = appendCount(appendCount(body, a.Endurance), a.AwayUntil); a.Height > 0 {
		body = appendCount(body, grains(a.Height, 0.01))
	}
	return [][]byte{body}
}

func (in *reader) abilities() Abilities {
	a := Abilities{in.count(), in.hundredths(), in.hundredths(), in.hundredths(), in.hundredths(), in.hundredths(), in.count(), in.count(), 0}
	if len(in.rest) > 0 {
		a.Height = in.hundredths()
	}
	return a
}

func (h Holding) encode(float64) [][]byte {
	return [][]byte{append(appendCount(appendCount([]byte{kindHolding}, int(h.Revision)), h.Clock), byte(h.Fit))}
}

func (f FenceRequest) encode(float64) [][]byte {
	return [][]byte{appendCount([]byte{kindFenceRequest, f.Vehicle}, f.Number)}
}

func (h Header) encode(float64) [][]byte {
	body := appendCount(appendCount([]byte{kindHeader, bit(h.Fence, 0)}, h.Number), h.Pieces)
	return [][]byte{binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(body, h.Sum), h.Base)}
}

func (p Piece) encode(float64) [][]byte { return [][]byte{append([]byte{kindPiece}, p...)} }

func (d Document) encode(float64) [][]byte {
	var pieces [][]byte
	for piece := range slices.Chunk(d.Data, mesh.MaxEntry-1) {
		pieces = append(pieces, Piece(piece).encode(0)...)
	}
	d.Pieces = len(pieces)
	return append(d.Header.encode(0), pieces...)
}

// A game's gains are from -1 to 1. They share three bytes with its two flags.
const (
	gainBits  = 11
	gainScale = 1000
)

func (g Game) encode(float64) [][]byte {
	gain := func(value float64) uint32 { return uint32(gainScale + math.Round(gainScale*max(-1, min(value, 1)))) }
	packed := gain(g.PlayerGain) | gain(g.TeamGain)<<gainBits | uint32(g.Kind&1)<<(2*gainBits)
	if g.Shares {
		packed |= 1 << (2*gainBits + 1)
	}
	body := append(appendCount([]byte{kindGame}, g.Time), g.Trigger, byte(packed), byte(packed>>8), byte(packed>>16))
	for _, move := range g.Moves[:min(len(g.Moves), (mesh.MaxEntry-len(body))/2)] {
		body = append(body, move.Player, byte(move.Task+1))
	}
	return [][]byte{body}
}

func (s Sighting) encode(float64) [][]byte { return [][]byte{s.Append([]byte{kindSighting})} }

func (l Label) encode(float64) [][]byte { return [][]byte{l.Append([]byte{kindLabel})} }

func (m Miss) encode(float64) [][]byte {
	return [][]byte{appendCount([]byte{kindMiss}, int(m.Of.Number()))}
}

func (r Revisit) encode(float64) [][]byte {
	return [][]byte{appendCount(appendCount([]byte{kindRevisit}, int(r.Of.Number())), int(r.Count))}
}

func (o Order) encode(float64) [][]byte {
	return [][]byte{appendCount([]byte{kindOrder, byte(o.Order), o.Vehicle}, o.Clock)}
}

func (d Dropout) encode(grain float64) [][]byte {
	body := append(appendCount([]byte{kindDropout}, d.Time), d.Vehicle)
	return [][]byte{append(appendSpot(body, coverage.SpotOf(d.Position, grain)), byte(d.Cause))}
}

func (e Epoch) encode(float64) [][]byte {
	return [][]byte{binary.AppendVarint([]byte{kindEpoch}, e.Unix)}
}

// reader takes values off the front of a body. After the first that is missing, it yields zeros.
type reader struct {
	rest   []byte
	grain  float64
	failed bool
}

func (r *reader) skip(size int) {
	if size <= 0 || size > len(r.rest) {
		r.rest, r.failed = nil, true
		return
	}
	r.rest = r.rest[size:]
}

func (r *reader) byte() (b byte) {
	if len(r.rest) > 0 {
		b = r.rest[0]
	}
	r.skip(1)
	return b
}

func (r *reader) count() int {
	value, size := binary.Uvarint(r.rest)
	r.skip(size)
	return int(min(value, math.MaxInt32))
}

func (r *reader) signed() int64 {
	value, size := binary.Varint(r.rest)
	r.skip(size)
	return value
}

func (r *reader) spotAfter(last coverage.Spot) coverage.Spot {
	return coverage.Spot{X: last.X + int32(r.signed()), Y: last.Y + int32(r.signed())}
}

func (r *reader) place(s coverage.Spot) geo.Vec {
	return geo.Vec{X: float64(s.X), Y: float64(s.Y)}.Scale(r.grain)
}

func (r *reader) position() geo.Vec { return r.place(r.spotAfter(coverage.Spot{})) }

func (r *reader) hundredths() float64 { return float64(r.count()) / 100 }

func (r *reader) uint32() uint32 {
	return uint32(r.byte()) | uint32(r.byte())<<8 | uint32(r.byte())<<16 | uint32(r.byte())<<24
}

func (r *reader) length() float64 { return float64(r.count()) * r.grain }

func (r *reader) swept(kind byte) Swept {
	s := Swept{Time: r.count()}
	s.Error = r.length()
	if s.Radius, s.Abeam = r.length(), kind&passAbeam != 0; s.Abeam {
		s.Blind = r.length()
	}
	if kind&passRevision != 0 {
		s.Revision = Revision(r.count())
	}
	if kind&passExtra != 0 {
		s.Extra = float64(r.signed()) * r.grain
	}
	if kind&passSince != 0 {
		s.Since = s.Time - r.count()
	}
	if kind&passAfter != 0 {
		s.After = r.count()
	}
	s.Path, s.Headings = r.path(kind&passHeadings != 0)
	return s
}

func (r *reader) sweptVersion1(abeam bool) Swept {
	s := Swept{Time: r.count()}
	if s.Radius, s.Abeam = r.length(), abeam; abeam {
		s.Blind = r.length()
	}
	s.Path, _ = r.path(false)
	return s
}

func (r *reader) path(headed bool) (path, headings []geo.Vec) {
	path = make([]geo.Vec, 0, len(r.rest)/2)
	for spot, heading := (coverage.Spot{}), int64(0); len(r.rest) > 0; {
		spot = r.spotAfter(spot)
		if path = append(path, spot.Place(r.grain)); headed {
			heading = (heading + r.signed()) << headingSpare >> headingSpare
			headings = append(headings, geo.Polar(1, float64(heading)*headingUnit))
		}
	}
	return path, headings
}

func (r *reader) marks() (marks Marks) {
	version := r.byte()
	for spot := (coverage.Spot{}); len(r.rest) > 0; {
		spot = r.spotAfter(spot)
		marks = append(marks, coverage.Mark{Spot: spot, Version: version})
	}
	return marks
}

func (r *reader) game() Game {
	g := Game{Time: r.count()}
	g.Trigger = r.byte()
	packed := int(r.byte()) | int(r.byte())<<8 | int(r.byte())<<16
	gain := func(bits int) float64 { return float64(bits&(1<<gainBits-1)-gainScale) / gainScale }
	g.PlayerGain, g.TeamGain = gain(packed), gain(packed>>gainBits)
	g.Kind, g.Shares = care.GameKind(packed>>(2*gainBits)&1), packed>>(2*gainBits+1) == 1
	for len(r.rest) > 0 {
		g.Moves = append(g.Moves, care.Move{Player: r.byte(), Task: int(r.byte()) - 1})
	}
	return g
}
