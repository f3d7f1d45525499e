package sharing_test

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// boat is the host's side of a strategy. A real one would also send each note to the other vehicles.
type boat struct {
	strategy care.Strategy
	route    []geo.Vec
}

func (b *boat) Follow(points []geo.Vec, _ float64) { b.route = slices.Clone(points) }
func (b *boat) Extend(points []geo.Vec, _ float64) { b.route = append(b.route, points...) }
func (b *boat) Publish(note []byte)                { b.strategy.Note(1, note) }
func (b *boat) Report(care.GameRecord)             {}

// One boat searches a pond. It runs each route at once, and the map is credited with its track.
func Example() {
	pond := orb.Bound{Min: orb.Point{19, 57}, Max: orb.Point{19.002, 57.001}}
	area, _ := geo.NewArea("pond", orb.MultiPolygon{pond.ToPolygon()}, nil)
	chart, _ := geo.NewChart(area, geo.Spec{CellSize: 10})
	swept := coverage.NewMap(chart, 0.1)
	situation := &care.Situation{
		Self:   care.Peer{Member: care.Member{ID: 1, Position: geo.Vec{X: 20, Y: 20}}, Health: care.Alive, Able: true},
		Router: coverage.NewRouter(coverage.NewWaterways(chart), swept, 6), Footprint: coverage.Footprint{Radius: 7},
		Speed: 1, TransitSpeed: 1, ShareTime: 1400, Rules: care.RulesForShare(1400), InSync: true,
	}

	b := &boat{strategy: sharing.New(chart, 1, 1)}
	for b.strategy.Step(situation, b).State != care.Stopped {
		track := append([]geo.Vec{situation.Self.Position}, b.route...)
		swept.Sweep(coverage.Pass{Path: track, Footprint: situation.Footprint})
		situation.Now += max(1, geo.PathLength(track)/situation.Speed)
		situation.Self.Position, b.route = track[len(track)-1], nil
	}
	tally := situation.Router.Tally(situation.Basin())
	fmt.Println("complete:", tally.Complete())
	// Output: complete: true
}
