// Package caretest is a small world for testing strategies and their parts without the simulator.
package caretest

import (
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Pond returns what vehicle 1 knows of a square pond that is so many 10 m cells across. It has a square island
// in the middle, unless that is 0 cells across.
func Pond(cells, island float64) *care.Situation {
	frame := geo.NewFrame(orb.Point{19, 57})
	square := func(cells float64) orb.Ring {
		half := geo.Vec{X: 5 * cells, Y: 5 * cells}
		return orb.Bound{Min: frame.ToLonLat(half.Scale(-1)), Max: frame.ToLonLat(half)}.ToRing()
	}
	outline := orb.Polygon{square(cells)}
	if island > 0 {
		outline = append(outline, square(island))
	}
	area, _ := geo.NewArea("pond", orb.MultiPolygon{outline}, nil) // a square is always valid
	chart, _ := geo.NewChart(area, geo.Spec{CellSize: 10})
	share := 10 * cells * cells / 2
	self := care.Member{ID: 1, Position: geo.Vec{X: 5, Y: 5}, Battery: care.BatteryForShare(share)}
	return &care.Situation{
		Self: care.Peer{Member: self, Health: care.Alive, Able: true}, Heading: geo.Vec{X: 1}, Speed: 1, TransitSpeed: 1,
		Router: coverage.NewRouter(coverage.NewWaterways(chart), coverage.NewMap(chart, 0.1), 7), Footprint: coverage.Footprint{Radius: 8},
		ShareTime: share, Rules: care.RulesForShare(share), NoteDelay: 4, InSync: true,
	}
}

// Vehicle is a care.Vehicle that keeps what it is told.
type Vehicle struct {
	Route     []geo.Vec
	Games     []care.GameRecord
	Published func(note []byte)
}

func (v *Vehicle) Follow(points []geo.Vec, _ float64) { v.Route = slices.Clone(points) }
func (v *Vehicle) Extend(points []geo.Vec, _ float64) { v.Route = append(v.Route, points...) }
func (v *Vehicle) Publish(note []byte)                { v.Published(note) }
func (v *Vehicle) Report(game care.GameRecord)        { v.Games = append(v.Games, game) }

// RunRoute sweeps the whole route at once, and moves the clock on by the time that takes, or by a second.
func (v *Vehicle) RunRoute(situation *care.Situation) {
	path := append([]geo.Vec{situation.Self.Position}, v.Route...)
	situation.Router.Map().Sweep(coverage.Pass{Path: path, Footprint: situation.Footprint})
	situation.Now += max(1, geo.PathLength(path))
	situation.Self.Position, v.Route = path[len(path)-1], nil
}
