package bench

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// Scale measures how the computing grows with the area, and how long one vehicle's decisions take on a
// lake of the given number of cells, over the first part of its survey.
func Scale(ctx context.Context, cells int, part time.Duration) (string, error) {
	t := markdown.Table{{"Measure", "Figure"}}
	decisions, memory, err := timeDecisions(ctx, cells, part)
	if err != nil {
		return "", err
	}
	milliseconds := func(quantile float64) string {
		return fmt.Sprintf("%.2f ms", decisions[int(math.Ceil(quantile*float64(len(decisions))))-1].Seconds()*1000)
	}
	t.Add(fmt.Sprintf("One vehicle on %d cells: decisions in %v", cells, part), fmt.Sprint(len(decisions)))
	t.Add("Median decision", milliseconds(0.5))
	t.Add("99th percentile", milliseconds(0.99))
	t.Add("Longest", milliseconds(1))
	t.Add("Memory taken from the system, simulator included", fmt.Sprintf("%d MB", memory>>20))

	var took [2]time.Duration
	for i, squareMetres := range [2]float64{1e6, 1e7} {
		began := time.Now()
		simulation, err := sitl.Simulate(ctx, sitl.NewScenario(lakes.Random(3, squareMetres)))
		if err != nil {
			return "", err
		}
		simulation.Results() // compiling them is part of the cost
		took[i] = time.Since(began)
		t.Add(fmt.Sprintf("Four boats on %.0f km²", squareMetres/1e6), fmt.Sprintf("%.1f s", took[i].Seconds()))
	}
	t.Add("Computing for ten times the area", fmt.Sprintf("%.1f times", took[1].Seconds()/took[0].Seconds()))
	return t.String(), nil
}

// timeDecisions returns the sorted times of a vehicle's decisions, and the bytes that the process came to hold.
func timeDecisions(ctx context.Context, cells int, part time.Duration) ([]time.Duration, uint64, error) {
	scenario := sitl.NewScenario(geo.Area{})
	size := scenario.Settings.Spec().CellSize
	scenario.Area, scenario.Vehicles = lakes.Random(3, float64(cells)*size*size), 1
	watch := &stopwatch{}
	scenario.Adjust = func(m *companion.Mission) {
		m.Strategy = func(chart *geo.Chart) care.Strategy {
			watch.Strategy = sharing.New(chart, m.ID, 1)
			return watch
		}
	}
	simulation, err := sitl.New(scenario)
	for err == nil && simulation.Elapsed() < part && !simulation.Done() {
		if err = simulation.Step(); err == nil {
			err = ctx.Err()
		}
	}
	if err == nil && len(watch.decisions) == 0 {
		err = fmt.Errorf("the vehicle decided nothing in %v", part)
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	slices.Sort(watch.decisions)
	return watch.decisions, memory.Sys, err
}

// stopwatch times a strategy's decisions: the steps that choose waypoints, and any others that work at a
// plan. The many steps that merely carry on would hide them.
type stopwatch struct {
	care.Strategy
	care.Vehicle
	steered   bool
	decisions []time.Duration
}

func (w *stopwatch) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	w.Vehicle, w.steered = vehicle, false
	began := time.Now()
	status := w.Strategy.Step(situation, w)
	if took := time.Since(began); w.steered || took > time.Millisecond {
		w.decisions = append(w.decisions, took)
	}
	return status
}

func (w *stopwatch) Follow(points []geo.Vec, speed float64) {
	w.steered = true
	w.Vehicle.Follow(points, speed)
}

func (w *stopwatch) Extend(points []geo.Vec, speed float64) {
	w.steered = true
	w.Vehicle.Extend(points, speed)
}
