package bench

import (
	"context"
	"fmt"
	"io"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/batch"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/stats"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sonar"
)

// fusionScore is how one survey's contacts compare with the truth, when it ends.
type fusionScore struct {
	Detected int // targets that some sonar detected
	Single   int // those of them that are exactly one contact on every vehicle
	Time     float64

	// Contacts whose confidence is a half or more, on the first vehicle.
	Real, False int
}

// matchRadius is how near a target a contact must be to be taken for it, in metres.
const matchRadius = 5

// measureFusion runs a scenario in which no vehicle is lost.
func measureFusion(ctx context.Context, scenario sitl.Scenario) (fusionScore, error) {
	simulation, err := sitl.Simulate(ctx, scenario)
	if err != nil {
		return fusionScore{}, err
	}
	truth := simulation.TargetField
	fused := fusionScore{Detected: truth.Found(), Time: simulation.Results().Summary.CoverageTime}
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

// hiddenTargets is how many targets the fusion and prior benchmarks hide.
const hiddenTargets = 60

// clusteredScenario returns the default fleet on an area with clustered targets.
func clusteredScenario(area geo.Area, seed uint64) sitl.Scenario {
	scenario := sitl.NewScenario(area)
	scenario.Targets, scenario.Layout, scenario.Seed = hiddenTargets, sensor.Clustered, seed
	return scenario
}

// noisyScenario returns clusteredScenario with the noisy sonar, and a radio that loses 30% of packets.
func noisyScenario(area geo.Area, seed uint64) sitl.Scenario {
	scenario := clusteredScenario(area, seed)
	scenario.Sensor, scenario.Radio.Loss = sensor.Noisy(scenario.Settings.Swath), 0.3
	return scenario
}

// Fusion measures how well a fleet with noisy sonars and a poor radio fuses its sightings, without and with second looks.
func Fusion(ctx context.Context, w io.Writer, area geo.Area, seeds int) error {
	fmt.Fprintf(w, "%s: four boats, %d clustered targets, the noisy sonar, 30%% packet loss; seeds 1 to %d.\n\n", area.Name, hiddenTargets, seeds)
	table := markdown.Table{{
		"Second looks", "Targets detected", "Of those, exactly one contact on every vehicle", "Worst seed", "Real contacts", "False contacts", "Time (s)",
	}}
	for _, name := range []string{"no", "yes"} {
		outcomes, err := batch.Map(ctx, 0, seeds, func(ctx context.Context, i int) (fusionScore, error) {
			scenario := noisyScenario(area, uint64(i+1))
			scenario.Settings.Reacquire = name == "yes"
			return measureFusion(ctx, scenario)
		})
		if err != nil {
			return err
		}
		var detected, single int
		var genuine, spurious, times []float64
		worst := 100.0
		for _, o := range outcomes {
			detected, single, worst = detected+o.Detected, single+o.Single, min(worst, percentOf(o.Single, o.Detected))
			genuine, spurious, times = append(genuine, float64(o.Real)), append(spurious, float64(o.False)), append(times, o.Time)
		}
		format := func(percent float64) string { return fmt.Sprintf("%.1f%%", percent) }
		table.Add(name, format(percentOf(detected, seeds*hiddenTargets)), format(percentOf(single, detected)), format(worst),
			stats.Of(genuine).Format(1), stats.Of(spurious).Format(1), stats.Of(times).Format(0))
	}
	_, err := fmt.Fprintf(w, "%s\nReal and false contacts are those of confidence 0.5 or more, in one survey. ± is the mean's 95%% interval.\n", table)
	return err
}

func percentOf(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }
