// Package faults runs the production core through random worlds and random faults, and checks what it does
// and claims against the truth. A seed decides everything, so every failure can be replayed.
package faults

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// Plan is what one seed draws.
type Plan struct {
	Seed     uint64
	Scenario sitl.Scenario
	Faults   []Fault // in order of onset
	radio    string
}

// dice draws the parts of a plan.
type dice struct{ *rand.Rand }

func (d dice) chance(p float64) bool             { return d.Float64() < p }
func (d dice) between(low, high float64) float64 { return low + float64((high-low)*d.Float64()) }
func (d dice) vector(low, high float64) geo.Vec {
	return geo.Polar(d.between(low, high), d.between(0, 2*math.Pi))
}

func (d dice) seconds(low, high float64) time.Duration {
	return time.Duration(d.between(low, high)*5) * time.Second / 5
}

// mostVertices leaves out shores drawn finer than about 4 m, which cost time and test nothing more.
const mostVertices = 200

// Draw returns a seed's plan. The lakes are small, so that vehicles meet often and a run is quick.
func Draw(seed uint64) Plan {
	d := dice{rand.New(rand.NewPCG(seed, 0xfa17))}
	for {
		squareMetres := d.between(15_000, 45_000)
		lake := drawLake(d, squareMetres)
		if len(lake.Fence[0][0]) > mostVertices {
			continue
		}
		plan := Plan{Seed: seed, Scenario: sitl.NewScenario(lake)}
		s := &plan.Scenario
		s.Seed, s.KeepJournals, s.Vehicles, s.Targets = seed, true, []int{2, 2, 2, 3, 3, 3, 4, 4, 5, 6}[d.IntN(10)], 3+d.IntN(8)
		s.Range = d.between(20, 45)
		plan.drawRadio(d)
		plan.drawWater(d, math.Sqrt(squareMetres))
		// Some lakes have no room to launch the fleet.
		if _, err := sitl.NewWorld(*s); err != nil {
			continue
		}
		const usualOverhead = 1.5
		duration := usualOverhead * squareMetres / (s.Settings.Spec().CellSize * s.Settings.Speed * float64(s.Vehicles))
		for range 1 + d.IntN(8) {
			plan.add(drawFault(d, s.Vehicles, duration+60))
		}
		plan.flagUnwitnessedJumps()
		slices.SortStableFunc(plan.Faults, func(a, b Fault) int { return cmp.Compare(a.From, b.From) })
		return plan
	}
}

func drawLake(d dice, squareMetres float64) geo.Area {
	if d.chance(0.7) {
		return lakes.Random(d.Uint64(), squareMetres)
	}
	return dumbbell(math.Sqrt(squareMetres/2), d.between(20, 80), d.between(19, 30), d.between(-0.3, 0.3))
}

// dumbbell returns two square basins joined by a channel, which is off their axis by a share of their side.
func dumbbell(side, length, width, aside float64) geo.Area {
	return lakes.Area("Two basins", lakes.Region(
		lakes.Rectangle(-length/2-side, -side/2, -length/2, side/2),
		lakes.Rectangle(length/2, -side/2, length/2+side, side/2),
		lakes.Rectangle(-length, aside*side-width/2, length, aside*side+width/2),
	), nil)
}

func (p *Plan) drawRadio(d dice) {
	s := &p.Scenario
	switch roll := d.Float64(); {
	case roll < 0.1:
		p.radio = "ideal"
	case roll < 0.9:
		p.radio = "sik"
	default:
		p.radio, s.Hull, s.Vehicles = "acoustic", hull.Sub, min(s.Vehicles, 4)
	}
	s.Radio, _ = radio.Preset(p.radio) // the names are known
	if d.chance(0.7) {
		s.Radio.Loss = d.between(0, 0.4)
	}
	if d.chance(0.3) {
		s.Radio.BurstLoss, s.Radio.Burst = d.between(0.02, 0.2), d.seconds(1, 10)
	}
	if d.chance(0.3) {
		s.Radio.Jitter, s.Radio.Repeat = d.seconds(0.2, 1.5), d.between(0, 0.2)
	}
	if d.chance(0.2) {
		s.Radio.Range = d.between(100, 250)
	}
}

func (p *Plan) drawWater(d dice, across float64) {
	s := &p.Scenario
	if d.chance(0.25) {
		s.Current = d.vector(0.1, 0.5)
	}
	if d.chance(0.25) {
		s.PositionNoise = d.between(0.1, 0.4)
	}
	if d.chance(0.25) {
		var rocks []orb.Ring
		for range 1 + d.IntN(2) {
			centre, half := d.vector(0, across/2), d.vector(4, 15)
			aside := half.Left().Scale(d.between(0.3, 1))
			rocks = append(rocks, lakes.Ring(centre.Add(half), centre.Add(aside), centre.Sub(half), centre.Sub(aside)))
		}
		s.Hidden = lakes.Region(rocks...)
	}
}

func (p *Plan) add(f Fault) {
	if f.Kind == Partition {
		p.Scenario.Radio.Partitions = append(p.Scenario.Radio.Partitions, f.partition())
	}
	p.Faults = append(p.Faults, f)
}

// flagUnwitnessedJumps has the estimator own up to a vehicle's jumps if any of them overlaps its reboot.
// A companion that did not see the position leap has no means of knowing that it is wrong.
func (p *Plan) flagUnwitnessedJumps() {
	const startUp = 5 * time.Second
	unwitnessed := map[int]bool{}
	for _, jump := range p.Faults {
		for _, f := range p.Faults {
			if jump.Kind == Jump && f.Kind == Reboot && f.Vehicle == jump.Vehicle && f.From <= jump.To && jump.From <= f.To+startUp {
				unwitnessed[f.Vehicle] = true
			}
		}
	}
	for i, f := range p.Faults {
		p.Faults[i].Flagged = f.Flagged || f.Kind == Jump && unwitnessed[f.Vehicle]
	}
}

// calm returns when the last fault ends.
func (p *Plan) calm() (end time.Duration) {
	for _, f := range p.Faults {
		end = max(end, f.To)
	}
	return end
}

// String describes the world, and then each fault on a line of its own.
func (p Plan) String() string {
	s := p.Scenario
	parts := []string{fmt.Sprintf("%d %ss on %.1f ha", s.Vehicles, s.Hull, s.Area.SurveyM2()/1e4), p.radio + " radio"}
	mention := func(present bool, format string, values ...any) {
		if present {
			parts = append(parts, fmt.Sprintf(format, values...))
		}
	}
	mention(s.Radio.Loss > 0, "%.0f%% loss", 100*s.Radio.Loss)
	mention(s.Radio.BurstLoss > 0, "%.0f%% lost in bursts", 100*s.Radio.BurstLoss)
	mention(s.Radio.Jitter > 0, "reordering and repeats")
	mention(s.Radio.Range > 0, "%.0f m of range", s.Radio.Range)
	mention(s.Current.Len() > 0, "a current of %.1f m/s", s.Current.Len())
	mention(s.PositionNoise > 0, "%.1f m of position noise", s.PositionNoise)
	mention(len(s.Hidden) > 0, "uncharted rocks")
	text := fmt.Sprintf("Seed %d: %s", p.Seed, strings.Join(parts, ", "))
	for _, f := range p.Faults {
		text += "\n  " + f.String()
	}
	return text
}
