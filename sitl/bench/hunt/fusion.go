package hunt

import (
	"context"
	"fmt"
	"io"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/stats"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sonar"
)

// Fused is how one survey's contacts compare with the truth, when it ends.
type Fused struct {
	Detected int // targets that some sonar detected
	Single   int // those of them that are exactly one contact on every vehicle
	Time     float64

	// Contacts whose confidence is a half or more, on the first vehicle.
	Real, False int
}

// matchRadius is how near a target a contact must be to be taken for it, in metres.
const matchRadius = 5

// MeasureFusion runs a scenario in which no vehicle is lost.
func MeasureFusion(ctx context.Context, scenario sitl.Scenario) (Fused, error) {
	simulation, err := run(ctx, scenario)
	if err != nil {
		return Fused{}, err
	}
	truth := simulation.Field
	fused := Fused{Detected: truth.Found(), Time: simulation.Results().Summary.CoverageTime}
	agreeing := make([]int, len(truth.Targets))
	for i, vehicle := range simulation.Fleet {
		contacts := map[int]int{}
		for _, contact := range vehicle.Core.FleetState().Fusion.Contacts() {
			target := nearestDetected(truth, &contact)
			contacts[target]++
			switch {
			case i > 0 || contact.Confidence < 0.5:
			case target < 0:
				fused.False++
			default:
				fused.Real++
			}
		}
		for target := range agreeing {
			if contacts[target] == 1 {
				agreeing[target]++
			}
		}
	}
	for _, vehicles := range agreeing {
		if vehicles == len(simulation.Fleet) {
			fused.Single++
		}
	}
	return fused, nil
}

// nearestDetected returns the target that a contact is taken for, or -1.
func nearestDetected(truth *sensor.Truth, contact *sonar.Contact) int {
	nearest, least := -1, float64(matchRadius)
	for target, at := range truth.Targets {
		if distance := at.Dist(contact.Position); distance <= least && truth.Detected(target) {
			nearest, least = target, distance
		}
	}
	return nearest
}

// Noisy returns Scenario with the noisy sonar, and a radio that loses 30% of packets.
func Noisy(area geo.Area, seed uint64) sitl.Scenario {
	scenario := Scenario(area, seed)
	scenario.Sensor, scenario.Radio.Loss = sensor.Noisy(scenario.Settings.Swath), 0.3
	return scenario
}

// WriteFusionTable measures Noisy without and with second looks, and writes a Markdown table.
func WriteFusionTable(ctx context.Context, w io.Writer, area geo.Area, seeds int) error {
	fmt.Fprintf(w, "%s: four boats, %d clustered targets, the noisy sonar, 30%% packet loss; seeds 1 to %d.\n\n", area.Name, Targets, seeds)
	fmt.Fprintln(w, "| Second looks | Targets detected | Of those, exactly one contact on every vehicle | Worst seed | Real contacts | False contacts | Time (s) |")
	fmt.Fprintln(w, "|---|---|---|---|---|---|---|")
	for _, name := range []string{"no", "yes"} {
		outcomes, err := eachSeed(ctx, seeds, func(ctx context.Context, seed uint64) (Fused, error) {
			scenario := Noisy(area, seed)
			scenario.Settings.Reacquire = name == "yes"
			return MeasureFusion(ctx, scenario)
		})
		if err != nil {
			return err
		}
		var detected, single int
		var genuine, spurious, times []float64
		worst := 100.0
		for _, o := range outcomes {
			detected, single, worst = detected+o.Detected, single+o.Single, min(worst, percent(o.Single, o.Detected))
			genuine, spurious, times = append(genuine, float64(o.Real)), append(spurious, float64(o.False)), append(times, o.Time)
		}
		fmt.Fprintf(w, "| %s | %.1f%% | %.1f%% | %.1f%% | %s | %s | %s |\n", name, percent(detected, seeds*Targets), percent(single, detected),
			worst, stats.Of(genuine).Format(1), stats.Of(spurious).Format(1), stats.Of(times).Format(0))
	}
	fmt.Fprintln(w, "\nReal and false contacts are those of confidence 0.5 or more, in one survey. ± is the mean's 95% interval.")
	return nil
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }
