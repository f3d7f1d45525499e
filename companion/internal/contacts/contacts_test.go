package contacts

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

func at(now time.Duration, readings ...sonar.Reading) Input {
	pose := steering.Pose{Position: geo.Vec{X: 100, Y: 100}, Heading: geo.Vec{X: 1}, Error: 0.5}
	return Input{Now: now, Started: true, Elapsed: now, Estimate: localiser.Estimate{Pose: pose, At: now, Trusted: true}, Readings: readings}
}

// sight reports a weak echo 10 m to port.
func sight(tracker *Tracker, now time.Duration) Report {
	return tracker.Step(at(now, sonar.Reading{At: now, Bottom: true, Detections: []sonar.Detection{{Offset: geo.Vec{Y: 10}, Error: 1, Confidence: 0.3}}}))
}

func TestOnlyTheFirstSightingOfAnObjectIsANewContact(t *testing.T) {
	pond := coretest.NewPond(t)
	tracker := NewTracker(3, sonar.Fit{}, &pond.Chart.Frame, &pond.Fusion, pond)
	require.Equal(t, []sonar.ID{{Vehicle: 3, Serial: 1}}, sight(tracker, time.Second).NewContacts)
	assert.Empty(t, sight(tracker, time.Minute).NewContacts)
	assert.Len(t, pond.Logged, 2)
	assert.InDelta(t, 110, pond.Fusion.Contacts()[0].Position.Y, 0.2)
}

func TestASonarThatSeesNoBottomIsReportedOnce(t *testing.T) {
	pond := coretest.NewPond(t)
	tracker := NewTracker(1, sonar.Fit{Sources: make([]sonar.Source, 1)}, &pond.Chart.Frame, &pond.Fusion, pond)
	var reported []time.Duration
	for now := time.Second; now < time.Minute; now += time.Second {
		if tracker.Step(at(now, sonar.Reading{At: now})).Unusable {
			reported = append(reported, now)
		}
	}
	assert.Equal(t, []time.Duration{11 * time.Second}, reported)
}

func TestASecondLookCountsOnlyIfItCouldHaveSeenTheContact(t *testing.T) {
	for aside, misses := range map[float64]int{1: 0, 8: 1, 20: 0} {
		pond := coretest.NewPond(t)
		sight(NewTracker(1, sonar.Fit{}, &pond.Chart.Frame, &pond.Fusion, pond), time.Second)
		look := NewSecondLook(&pond.Fusion, pond, true)
		target := look.Unconfirmed()[0]
		look.Watch(target)
		for _, ahead := range []float64{-1, 1} {
			pose := steering.Pose{Position: target.Position.Add(geo.Vec{X: aside, Y: ahead}), Heading: geo.Vec{Y: 1}}
			look.Step(pose, coverage.Footprint{Radius: 15, Blind: 2}, true)
		}
		look.Settle()
		assert.Len(t, pond.Logged, 1+misses, "%g m aside", aside)
	}
}
