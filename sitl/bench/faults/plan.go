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
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// Plan is what one seed draws.
type Plan struct {
	Seed     uint64
	Scenario sitl.Scenario
	radio    string
	sonars   string // describes them, and the seabed, unless they are ideal
}

// drawer draws the parts of a plan.
type drawer struct{ *rand.Rand }

func (d drawer) chance(p float64) bool             { return d.Float64() < p }
func (d drawer) between(low, high float64) float64 { return low + float64((high-low)*d.Float64()) }
func (d drawer) vector(low, high float64) geo.Vec {
	return geo.Polar(d.between(low, high), d.between(0, 2*math.Pi))
}

func (d drawer) seconds(low, high float64) time.Duration {
	return time.Duration(d.between(low, high)*5) * time.Second / 5
}

// mostVertices leaves out shores drawn finer than about 4 m, which cost time and test nothing more.
const mostVertices = 200

// Draw returns a seed's plan. The lakes are small, so that vehicles meet often and a run is quick.
func Draw(seed uint64) Plan {
	d := drawer{rand.New(rand.NewPCG(seed, 0xfa17))}
	for {
		squareMetres := d.between(15_000, 45_000)
		lake := drawLake(d, squareMetres)
		if len(lake.Fence[0][0]) > mostVertices {
			continue
		}
		plan := Plan{Seed: seed, Scenario: sitl.NewScenario(lake)}
		s := &plan.Scenario
		s.Seed, s.KeepJournals, s.Vehicles, s.Targets = seed, true, []int{2, 2, 2, 3, 3, 3, 4, 4, 5, 6}[d.IntN(10)], 3+d.IntN(8)
		s.ReportDate, s.Range = true, d.between(20, 45)
		plan.drawRadio(d)
		plan.drawWater(d, math.Sqrt(squareMetres))
		// Some lakes have no room to launch the fleet.
		if _, err := sitl.NewWorld(*s); err != nil {
			continue
		}
		const usualOverhead = 1.5
		duration := usualOverhead * squareMetres / (s.Settings.Spec().CellSize * s.Settings.Speed * float64(s.Vehicles))
		for range 1 + d.IntN(8) {
			s.Faults = append(s.Faults, drawFault(d, s.Vehicles, duration+60))
		}
		flagUnwitnessedJumps(s.Faults)
		slices.SortStableFunc(s.Faults, func(a, b fault.Fault) int { return cmp.Compare(a.From, b.From) })
		plan.drawEdits(drawer{rand.New(rand.NewPCG(seed, 0xed17))}, math.Sqrt(squareMetres), duration+60)
		plan.drawShips(drawer{rand.New(rand.NewPCG(seed, 0x5419))}, math.Sqrt(squareMetres), duration+60)
		plan.drawSonars(drawer{rand.New(rand.NewPCG(seed, 0x50a2))})
		plan.drawStandard(drawer{rand.New(rand.NewPCG(seed, 0x57a2))})
		power := drawer{rand.New(rand.NewPCG(seed, 0xba77))}
		plan.drawTide(power, duration+60)
		plan.drawBatteries(power, duration+60)
		plan.drawFits(drawer{rand.New(rand.NewPCG(seed, 0xf175))})
		slices.SortStableFunc(s.Faults, func(a, b fault.Fault) int { return cmp.Compare(a.From, b.From) })
		return plan
	}
}

func drawLake(d drawer, squareMetres float64) geo.Area {
	if d.chance(0.7) {
		return lakes.Random(d.Uint64(), squareMetres)
	}
	return twoBasins(math.Sqrt(squareMetres/2), d.between(20, 80), d.between(19, 30), d.between(-0.3, 0.3))
}

// twoBasins returns two square basins joined by a channel, which is off their axis by a share of their side.
func twoBasins(side, length, width, aside float64) geo.Area {
	return lakes.Area("Two basins", lakes.Region(
		lakes.Rectangle(-length/2-side, -side/2, -length/2, side/2),
		lakes.Rectangle(length/2, -side/2, length/2+side, side/2),
		lakes.Rectangle(-length, aside*side-width/2, length, aside*side+width/2),
	), nil)
}

func (p *Plan) drawRadio(d drawer) {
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

func (p *Plan) drawWater(d drawer, across float64) {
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
			rocks = append(rocks, drawDiamond(d, across/2, 4, 15))
		}
		s.Hidden = lakes.Region(rocks...)
	}
}

// drawFits gives some plans a mixed fleet, in which each vehicle may have its own swath, speed or kind of hull.
func (p *Plan) drawFits(d drawer) {
	if !d.chance(0.3) {
		return
	}
	mixed := p.Scenario
	// Tides, ships and batteries are drawn so that a vehicle of the usual speed can cope with them.
	usualSpeed := mixed.Swap > 0 || len(mixed.Traffic) > 0 || slices.ContainsFunc(mixed.Faults, func(f fault.Fault) bool { return f.Kind == fault.Tide })
	for id := 1; id <= mixed.Vehicles; id++ {
		fit := sitl.Fit{Vehicles: []int{id}}
		if d.chance(0.5) {
			fit.Swath = new(math.Round(d.between(20, 70)))
		}
		if d.chance(0.5) && !usualSpeed {
			fit.Speed = new(math.Round(d.between(10, 25)) / 10)
		}
		if d.chance(0.15) {
			fit.Hull = new(hull.Sub)
		}
		if fit.Swath != nil || fit.Speed != nil || fit.Hull != nil {
			mixed.Fits = append(mixed.Fits, fit)
		}
	}
	if _, err := sitl.NewWorld(mixed); err == nil { // with other cells, there may be no room to launch
		p.Scenario = mixed
	}
}

// drawEdits gives some plans a few later areas, from either of two stations. Each may search only part of the lake,
// and may close a piece of it. Many come during a fault, or at the same moment as the other station's.
func (p *Plan) drawEdits(d drawer, across, horizon float64) {
	s := &p.Scenario
	if !d.chance(0.4) {
		return
	}
	for range 1 + d.IntN(3) {
		retask := sitl.Retask{At: d.seconds(0, horizon), Station: d.IntN(2)}
		if f := s.Faults[d.IntN(len(s.Faults))]; d.chance(0.5) {
			retask.At = f.From + d.seconds(0, (f.To-f.From).Seconds())
		} else if n := len(s.Retasks); n > 0 && d.chance(0.5) {
			retask.At, retask.Station = s.Retasks[n-1].At, 1-s.Retasks[n-1].Station
		}
		fence, region, err := s.Area.Fence, orb.MultiPolygon(nil), error(nil)
		if d.chance(0.6) {
			fence, err = polygon.Difference(fence, lakes.Region(drawDiamond(d, across/2, 10, 35)))
		}
		if d.chance(0.6) {
			region = lakes.Region(drawDiamond(d, across/3, across/2, across))
		}
		if err == nil {
			retask.Area, err = geo.NewArea("", fence, region)
		}
		// A keep-out that reaches beyond the rest of the lake would be a smaller fence, which a vehicle that is cut
		// off could be left outside. It would then hold, as it should, and never finish.
		if err == nil && geo.SquareMetres(polygon.ConvexHull(fence)) > geo.SquareMetres(polygon.ConvexHull(s.Area.Fence))-1 {
			edited := *s
			edited.Retasks = append(slices.Clone(s.Retasks), retask)
			if _, err := sitl.NewWorld(edited); err == nil {
				*s = edited
			}
		}
	}
}

// drawDiamond returns a diamond at any angle, whose centre is near the lake's and whose corners are between least and
// most metres from there.
func drawDiamond(d drawer, within, least, most float64) orb.Ring {
	centre, half := d.vector(0, within), d.vector(least, most)
	aside := half.Left().Scale(d.between(0.3, 1))
	return lakes.Ring(centre.Add(half), centre.Add(aside), centre.Sub(half), centre.Sub(aside))
}

const kindsDrawn = int(fault.ClockStep) + 1

func drawFault(d drawer, vehicles int, horizon float64) fault.Fault {
	f := fault.Fault{Kind: fault.Kind(d.IntN(kindsDrawn)), Vehicle: 1 + d.IntN(vehicles), From: d.seconds(0, horizon)}
	if d.chance(0.15) {
		f.From = d.seconds(0, 10) // while the fleet is bunched, and the water is being divided
	}
	f.To = f.From + d.seconds(2, 120)
	switch f.Kind {
	case fault.Death:
		f.To = f.From
	case fault.Reboot:
		f.LosesJournal = d.chance(0.2)
	case fault.Partition:
		f.To = f.From + d.seconds(10, 300)
		for id := 1; id <= vehicles; id++ {
			if id == f.Vehicle || d.chance(0.3) {
				f.Group = append(f.Group, uint8(id))
			}
		}
		if d.chance(0.4) {
			f.Direction = radio.Deaf + radio.Direction(d.IntN(2))
		}
	case fault.HeavyLoss:
		f.Loss = d.between(0.5, 1)
	case fault.Jump:
		f.Offset, f.Flagged = d.vector(8, 80), d.chance(0.3)
	case fault.Takeover:
		f.Adrift = d.chance(0.3)
	case fault.ClockStep:
		const year = 365 * 24 * time.Hour
		f.To, f.Step = f.From, []time.Duration{-55 * year, -time.Hour, time.Hour, 20 * year}[d.IntN(4)]
	}
	return f
}

// flagUnwitnessedJumps has the estimator flag a vehicle's jumps if any of them overlaps its reboot.
// A companion that did not see the position jump has no means of knowing that it is wrong.
func flagUnwitnessedJumps(faults fault.Schedule) {
	const startUp = 5 * time.Second
	unwitnessed := map[int]bool{}
	for _, jump := range faults {
		for _, f := range faults {
			if jump.Kind == fault.Jump && f.Kind == fault.Reboot && f.Vehicle == jump.Vehicle && f.From <= jump.To && jump.From <= f.To+startUp {
				unwitnessed[f.Vehicle] = true
			}
		}
	}
	for i, f := range faults {
		faults[i].Flagged = f.Flagged || f.Kind == fault.Jump && unwitnessed[f.Vehicle]
	}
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
	mention(p.sonars != "", "%s", p.sonars)
	mention(s.Sensor.Miss > 0, "--miss %g --detection %g", s.Sensor.Miss, s.Settings.Detection)
	mention(s.Swap > 0, "batteries of %.0f s that take %.0f s to change", s.Endurance.Seconds(), s.Swap.Seconds())
	mention(len(s.Hidden) > 0, "uncharted rocks")
	for _, fit := range s.Fits {
		parts = append(parts, "--fit "+fit.String())
	}
	text := fmt.Sprintf("Seed %d: %s", p.Seed, strings.Join(parts, ", "))
	for _, f := range s.Faults {
		text += "\n  " + f.String()
	}
	for _, vessel := range s.Traffic {
		text += "\n  " + describeShip(vessel)
	}
	for _, retask := range s.Retasks {
		text += fmt.Sprintf("\n  %.1f s: station %d sends an area of %.1f ha", retask.At.Seconds(), retask.Station+1, retask.Area.SurveyM2()/1e4)
	}
	return text
}
