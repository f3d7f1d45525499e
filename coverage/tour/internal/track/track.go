// Package track holds a planned path together with the water that it would search, turns included, and improves it.
//
// A Track is a line of straight legs whose corners are rounded by arcs. It keeps a count of how often each square of
// water is passed, so the cost of a small change is quick to find: the length that it adds, and the water that it
// misses at a price. An Improver tries thousands of such changes.
package track

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Config is the water to search and the vehicle that searches it.
type Config struct {
	Map       *coverage.Map
	Water     *geo.Raster
	Cells     []geo.Cell // that hold Water; there must be some
	Threshold int        // squares that a cell may be left with
	Hull      Hull

	Twice    *geo.Raster // the part of Water that wants two looks; nil if none does
	Later    int         // looks that the map may still want of water that the track has done with
	SameLook float64     // metres of track within which seeing a place again is not a second look
	// Crossings gives the headings on which a look counts. It is nil if a look counts on any.
	Crossings func(geo.Cell) *coverage.Crossings

	// Footprint returns what the sonar is expected to see from a place.
	Footprint func(geo.Vec) coverage.Footprint
	Reach     float64 // the furthest that it sees anywhere
	Varies    bool    // the footprint differs from place to place
	Abeam     bool    // it sees nothing ahead, so nothing beyond the end of the track
}

// Track is a path, and the water that it leaves.
type Track struct {
	Config
	points []point
	tally  *tally
	length float64 // of the points' legs and turns
	spare  [][]geo.Fill
	change change

	grounds []ground      // room for noteRecent to work in
	drawn   *drawnGrounds // nil unless it matters what was seen shortly before a piece
}

// point is a corner of the track, with the turn there and the leg that follows it.
type point struct {
	at       geo.Vec
	seen     coverage.Footprint
	turn     turn
	fan, leg piece
	length   float64 // of the turn and the leg
}

// longestLeg, in reaches of the sonar, keeps a change to the end of a lane from moving all of it.
const longestLeg = 3

// New returns the track along a path of two or more points, no two of them the same in a row.
func New(config Config, path []geo.Vec) *Track {
	t := &Track{Config: config, tally: newTally(config.Water, config.Cells, config.Threshold)}
	if config.Twice != nil {
		t.tally.wantTwice(config.Twice, config.Cells)
	}
	if config.Twice != nil || config.Crossings != nil {
		t.drawn = new(drawnGrounds)
	}
	for _, c := range config.Cells {
		if tile := t.tally.tileOf(c); tile != nil && config.Crossings != nil {
			tile.crossings = config.Crossings(c)
		}
	}
	t.points = append(t.points, t.pointAt(path[0]))
	for i := 1; i < len(path); i++ {
		parts := math.Ceil(path[i].Dist(path[i-1]) / (longestLeg * config.Reach))
		for part := 1.0; part < parts; part++ {
			t.points = append(t.points, t.pointAt(path[i-1].Lerp(path[i], part/parts)))
		}
		t.points = append(t.points, t.pointAt(path[i]))
	}
	for i := range t.points {
		t.shapeTurn(t.points, i, true, true)
	}
	for i := range t.points {
		p := &t.points[i]
		if t.shapeLeg(t.points, i); t.drawn != nil {
			t.noteRecent(t.points, i, 0)
		}
		t.length += p.length
		for _, each := range [2]*piece{&p.fan, &p.leg} {
			t.tally.count(t.fillsOf(each), (*counts).add)
			t.release(each)
		}
	}
	return t
}

func (t *Track) pointAt(at geo.Vec) point {
	return point{at: at, seen: t.Footprint(at)}
}

// reachOf returns a footprint's reach for the centres of squares, on a course that is zero in a turn.
func (t *Track) reachOf(seen coverage.Footprint, course geo.Vec) reach {
	if t.Hull.Drift != (geo.Vec{}) {
		course = geo.Vec{}
	}
	seen = seen.ForCentresAlong(t.Map.Chart.Tiling, course)
	return reach{seen.Blind, seen.Radius}
}

// shapeTurn works out the turn at one of some points, which may begin or end the whole track.
func (t *Track) shapeTurn(points []point, i int, begins, ends bool) {
	p := &points[i]
	reaches := [mostStations]reach{t.reachOf(p.seen, geo.Vec{})}
	switch p.turn, p.fan.ground = (turn{}), (ground{}); {
	case i == 0 && begins && t.Abeam: // the vehicle may be facing any way
		p.turn = turn{sharp: true, distance: t.Hull.Unseen}
	case i == 0:
	case i == len(points)-1 && ends && t.Abeam:
		p.turn = turn{sharp: true, distance: t.Hull.Unseen / 2}
	case i == len(points)-1: // it sees the half circle ahead
		course := p.at.Sub(points[i-1].at).Unit()
		p.fan.ground = ground{arc: arc{start: p.at, course: course, angle: math.Pi}, reaches: reaches}
	default:
		in := p.at.Sub(points[i-1].at)
		if p.turn = t.Hull.turnBetween(in, points[i+1].at.Sub(p.at)); p.turn.angle != 0 && (!p.turn.sharp || !t.Abeam) {
			p.fan.ground = ground{arc: p.turn.arcAt(p.at, in.Unit()), reaches: reaches}
		}
	}
}

// shapeLeg works out the leg after one of some points, between the turns at its ends.
func (t *Track) shapeLeg(points []point, i int) {
	p := &points[i]
	if p.leg.ground, p.length = (ground{}), 0; i == len(points)-1 {
		return
	}
	next := &points[i+1]
	length := p.at.Dist(next.at)
	if p.length = length + p.turn.cost; length > p.turn.distance+next.turn.distance {
		course := next.at.Sub(p.at).Scale(1 / length)
		g := &p.leg.ground
		g.start, g.end, g.course, g.stations = p.at.Add(course.Scale(p.turn.distance)), next.at.Sub(course.Scale(next.turn.distance)), course, 2
		if t.Varies {
			g.stations = min(2+int(2*length/t.Reach), mostStations)
		}
		g.reaches[0], g.reaches[g.stations-1] = t.reachOf(p.seen, course), t.reachOf(next.seen, course)
		for i := 1; i < g.stations-1; i++ {
			g.reaches[i] = t.reachOf(t.Footprint(g.start.Lerp(g.end, float64(i)/float64(g.stations-1))), course)
		}
	}
}

func (t *Track) fillsOf(p *piece) []geo.Fill {
	if p.fills == nil && p.ground != (ground{}) {
		if last := len(t.spare) - 1; last >= 0 {
			p.fills, t.spare = t.spare[last][:0], t.spare[:last]
		}
		switch {
		case t.Crossings != nil:
			p.fills = t.appendCrossingFills(p.fills, p.ground)
		case t.Twice != nil:
			p.fills = append(p.fills, t.drawn.fillsOf(&p.ground, t.Map.Chart.Tiling, &t.Hull)...)
		default:
			p.fills = p.appendFills(p.fills, t.Map.Chart.Tiling, &t.Hull)
		}
		t.dropRecent(p)
	}
	return p.fills
}

// appendCrossingFills appends the squares of some ground that a look on its heading would help.
func (t *Track) appendCrossingFills(fills []geo.Fill, whole ground) []geo.Fill {
	const widestSlice = 0.3 // radians
	count := max(1, math.Ceil(math.Abs(whole.angle)/widestSlice))
	for n := range int(count) {
		slice, course, first := whole, whole.course, len(fills)
		if whole.angle != 0 {
			slice.angle /= count
			slice.start, slice.course = whole.at(float64(n) / count)
			_, course = slice.at(0.5)
		}
		fills = slice.appendFills(fills, t.Map.Chart.Tiling, &t.Hull)
		for f := first; f < len(fills); f++ {
			if tile := t.tally.tileOf(fills[f].Cell); tile != nil {
				fills[f].Squares.Keep(tile.crossings.Along(t.Hull.beam(course).Left()))
			}
		}
	}
	return fills
}

// release frees a piece's squares, which take far more memory than its ground.
func (t *Track) release(p *piece) {
	const mostSpare = 32
	if p.fills != nil && len(t.spare) < mostSpare {
		t.spare = append(t.spare, p.fills)
	}
	p.fills = nil
}

// Len returns the number of points.
func (t *Track) Len() int { return len(t.points) }

// Length returns the metres that the track takes, counting slow turns for as much as their time.
func (t *Track) Length() float64 { return t.length }

// Missed returns the area of the water that the track leaves.
func (t *Track) Missed() float64 { return float64(t.tally.missed) * t.Map.Chart.SquareArea() }

// Penalty is Missed, and much more if a cell is left with over the threshold.
func (t *Track) Penalty() float64 { return float64(t.tally.penalty) * t.Map.Chart.SquareArea() }

// Smear returns a cost in metres for the track's bends and short legs, since imagery is best from long, straight runs.
func (t *Track) Smear() float64 { return t.smear(t.points) }

func (t *Track) smear(points []point) (metres float64) {
	const perBend, perShortMetre = 0.06, 0.4 // reaches of the sonar, and metres
	const straightRun, slight = 34, 0.05     // seconds, and radians
	for i := range points {
		p := &points[i]
		if p.turn.angle == 0 {
			continue
		}
		if metres += perBend * t.Reach; t.Abeam && i+1 < len(points) && min(math.Abs(p.turn.angle), math.Abs(points[i+1].turn.angle)) > slight {
			if length := p.at.Dist(points[i+1].at); length-p.turn.distance-points[i+1].turn.distance < straightRun*t.Hull.Speed {
				metres += perShortMetre * length
			}
		}
	}
	return metres
}

// Path returns the track's points.
func (t *Track) Path() []geo.Vec {
	path := make([]geo.Vec, len(t.points))
	for i := range t.points {
		path[i] = t.points[i].at
	}
	return path
}

// DropMissed drops the water that the track leaves, in the cells that it does not finish. It returns the others.
func (t *Track) DropMissed() (finished []geo.Cell) {
	for _, c := range t.Cells {
		if tile := t.tally.tileOf(c); tile != nil && tile.missed <= t.Threshold {
			finished = append(finished, c)
		} else if tile != nil {
			t.tally.dropMissed(tile)
		}
	}
	return finished
}

// CopyMissed sets the track's cells of a raster to the water that the track leaves, and those of another to the part
// of it that still wants two looks. That may be nil if none did. Second looks are often missed beside turns, and an
// improver makes up for that far more cheaply than another pass, so cells that it can mend count as finished.
func (t *Track) CopyMissed(once, twice *geo.Raster) {
	for _, c := range t.Cells {
		switch tile := t.tally.tileOf(c); {
		case tile == nil:
		case twice != nil && tile.mendable():
			once.Set(c, &geo.Bitmap{})
			twice.Set(c, &geo.Bitmap{})
		default:
			if once.Set(c, new(bitmapOf(tile.missedIn))); tile.twice != nil {
				twice.Set(c, new(bitmapOf(func(i int) uint64 { return tile.twice[i] &^ tile.passes[i].some() })))
			}
		}
	}
}

// Refresh drops the water that has been searched since the track was made, by whichever vehicle. The points from first
// to before end may have been run, but have not been retired.
func (t *Track) Refresh(first, end int) {
	var underWay []geo.Cell // the map may hold looks at these that the tally also counts on
	for i := first; i < min(end, len(t.points)) && t.Twice != nil; i++ {
		for _, p := range [2]*piece{&t.points[i].fan, &t.points[i].leg} {
			for _, fill := range t.fillsOf(p) {
				underWay = append(underWay, fill.Cell)
			}
		}
	}
	for _, c := range t.Cells {
		t.refresh(c)
		if tile := t.tally.tileOf(c); tile != nil && tile.twice != nil && !slices.Contains(underWay, c) {
			tile.takeLook(new(geo.FullBitmap()), t.Map.Wanting(t.Later+1).Bitmap(c))
			t.tally.recount(tile)
		}
	}
}

func (t *Track) refresh(c geo.Cell) {
	if tile := t.tally.tileOf(c); tile != nil && tile.onMap != t.Map.LooksLeft(c)+1 {
		tile.onMap = t.Map.LooksLeft(c) + 1
		left := t.Map.LeftBitmap(c)
		left.Keep(t.Map.Wanting(t.Later).Bitmap(c))
		t.tally.narrow(tile, &left)
	}
}

// Retire stops counting on the turn at a point and the leg after it, since they have been run and the map shows what
// they really searched. It appends the cells that this leaves with more than limit squares, unless they were
// expected to be left with nearly as many.
func (t *Track) Retire(i, limit int, missed []geo.Cell) []geo.Cell {
	for _, p := range [2]*piece{&t.points[i].fan, &t.points[i].leg} {
		fills := t.fillsOf(p)
		for f := range fills {
			c := fills[f].Cell
			tile := t.tally.tileOf(c)
			if tile == nil {
				continue
			}
			t.refresh(c)
			expected := tile.missed
			if tile.twice != nil {
				tile.takeLook(&fills[f].Squares, t.Map.Wanting(t.Later+1).Bitmap(c))
			}
			if t.tally.count(fills[f:f+1], (*counts).subtract); tile.missed > limit && (expected <= limit || tile.missed > expected+limit) && !slices.Contains(missed, c) {
				missed = append(missed, c)
			}
		}
		t.release(p)
		p.ground = ground{}
	}
	return missed
}
