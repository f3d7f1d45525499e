package prior

import (
	"errors"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo"
)

// Grid is a Map laid on a chart. It never changes, so vehicles may share it.
type Grid struct {
	density []float32 // per m², by cell
	peak    float32
}

const (
	// evenShare is the share of the expected targets that is added evenly, since no prior is certain.
	evenShare    = 0.1
	kernelSigmas = 3.5
	squareKM     = 1e6
)

// ErrElsewhere is the error of a map that says nothing about the chart's water.
var ErrElsewhere = errors.New("the prior map expects no targets in this area: check that its coordinates are longitude, then latitude")

// On lays the map on a chart. An empty map gives nil, which is no prior.
func (m Map) On(chart *geo.Chart) (*Grid, error) {
	if len(m) == 0 {
		return nil, nil
	}
	g := &Grid{density: make([]float32, chart.Len())}
	for _, zone := range m {
		if zone.Polygon != nil {
			g.addPolygon(chart, zone)
		} else {
			g.addLine(chart, zone)
		}
	}
	expected := 0.0
	for c, density := range g.density {
		expected += float64(density) * float64(chart.Water.Count(geo.Cell(c))) * chart.SquareArea()
	}
	if !(expected > 1e-6) {
		return nil, ErrElsewhere
	}
	everywhere := float32(evenShare * expected / chart.Water.Area())
	for c := range g.density {
		if g.density[c] += everywhere; !chart.Water.Empty(geo.Cell(c)) {
			g.peak = max(g.peak, g.density[c])
		}
	}
	return g, nil
}

// Relative returns a cell's density as a share of the highest in the water.
func (g *Grid) Relative(c geo.Cell) float64 { return float64(g.density[c] / g.peak) }

// farSide tells whether a point is on the far side of the earth, where projecting it would wrongly put it on the chart.
func farSide(chart *geo.Chart, p orb.Point) bool {
	back := chart.Frame.ToLonLat(chart.Frame.ToLocal(p))
	return math.Abs(back.Lat()-p.Lat())+math.Abs(math.Remainder(back.Lon()-p.Lon(), 360)) > 1
}

func (g *Grid) addPolygon(chart *geo.Chart, zone Zone) {
	if farSide(chart, zone.Polygon[0][0]) {
		return
	}
	var rings [][]geo.Vec
	var flat orb.Polygon
	for _, ring := range zone.Polygon {
		if len(ring) < 3 {
			continue
		}
		local, points := make([]geo.Vec, len(ring)), make(orb.Ring, len(ring))
		for i, p := range ring {
			local[i] = chart.Frame.ToLocal(p)
			points[i] = orb.Point{local[i].X, local[i].Y}
		}
		rings, flat = append(rings, local), append(flat, append(points, points[0]))
	}
	area := planar.Area(flat)
	if !(area > 0) {
		return
	}
	density, inside := zone.Density/squareKM+zone.Targets/area, geo.Rasterise(chart.Tiling, rings)
	for c := range chart.Within(geo.BoxOf(rings[0]...)) {
		g.density[c] += float32(density * float64(inside.Count(c)) / (geo.Squares * geo.Squares))
	}
}

// addLine spreads the targets along the line by length.
func (g *Grid) addLine(chart *geo.Chart, zone Zone) {
	if farSide(chart, zone.Line[0]) {
		return
	}
	path := make([]geo.Vec, len(zone.Line))
	for i, p := range zone.Line {
		path[i] = chart.Frame.ToLocal(p)
	}
	spread, length := max(zone.Spread, chart.Size/2), geo.PathLength(path)
	add := func(c geo.Cell, density float64) { g.density[c] += float32(density) }
	if length == 0 {
		scatter(chart.Tiling, path[0], spread, zone.Targets, add)
		return
	}
	for i := 1; i < len(path); i++ {
		leg := path[i].Dist(path[i-1])
		pieces := math.Ceil(leg / spread)
		for piece := range int(pieces) {
			at := path[i-1].Lerp(path[i], (float64(piece)+0.5)/pieces)
			scatter(chart.Tiling, at, spread, zone.Targets*leg/length/pieces, add)
		}
	}
}

// scatter gives each cell its density of targets that lie normally about a point.
func scatter(tiling geo.Tiling, about geo.Vec, spread, targets float64, add func(geo.Cell, float64)) {
	twoVariances := 2 * spread * spread
	for c := range tiling.Within(geo.BoxOf(about).Padded(kernelSigmas * spread)) {
		offset := tiling.Centre(c).Sub(about)
		add(c, targets*math.Exp(-offset.Dot(offset)/twoVariances)/(math.Pi*twoVariances))
	}
}
