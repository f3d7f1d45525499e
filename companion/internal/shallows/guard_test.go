package shallows_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/shallows"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

const step = 200 * time.Millisecond

// trial is a boat with a lagging helm and throttle, which holds one heading except when the guard steers it.
type trial struct {
	m           *coverage.Map
	middle      geo.Vec
	bed         func(fromMiddle geo.Vec) float64
	noise       float64 // of the sounder
	current     geo.Vec
	astern      bool // the boat can go astern
	shallowest  float64
	guardedRuns int // times that the guard has taken the helm and given it back
}

func newTrial(t *testing.T, bed func(geo.Vec) float64) *trial {
	area, err := geo.NewArea("", orb.MultiPolygon{orb.Bound{Max: orb.Point{0.006, 0.006}}.ToPolygon()}, nil)
	require.NoError(t, err)
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 54, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	return &trial{m: coverage.NewMap(chart, 1), middle: chart.Frame.ToLocal(orb.Point{0.003, 0.003}), bed: bed, shallowest: math.Inf(1)}
}

// run ends when the guard hands back the helm, or after the given time. It returns where the boat then is.
func (r *trial) run(from, heading geo.Vec, limit time.Duration) geo.Vec {
	guard, random := shallows.New(shallows.Config{MinDepth: 1, Speed: 2, TurnRadius: 3}, r.m), rand.New(rand.NewPCG(1, 1))
	pose, speed, turnRate, sounded, guarded := steering.Pose{Position: r.middle.Add(from), Heading: heading, Drift: r.current}, 0.0, 0.0, r.bed(from), false
	clamp := func(x, limit float64) float64 { return max(-limit, min(x, limit)) }
	for now := step; now < limit; now += step {
		advice := guard.Step(shallows.Input{Now: now, Pose: pose, Depth: sounded, SoundedAt: now - step, Steering: true, Searching: true, Astern: r.astern})
		for _, spot := range advice.Marks {
			r.m.AddShallow(spot)
		}
		course := steering.Course{Direction: heading, Speed: 2}
		if advice.Course != nil {
			course, guarded = *advice.Course, true
		} else if guarded {
			r.guardedRuns++
			break
		}
		depth, seconds := r.bed(pose.Position.Sub(r.middle)), step.Seconds()
		sounded, r.shallowest = depth+r.noise*random.NormFloat64(), min(r.shallowest, depth)
		velocity := course.Direction.Scale(min(course.Speed, advice.Speed))
		bow := velocity.Sub(r.current).Unit()
		ordered := velocity.Dot(bow)
		if course.Astern && r.astern && bow.Dot(pose.Heading) < 0 {
			bow, ordered = bow.Scale(-1), -ordered
		}
		speed += clamp(ordered-speed, seconds)
		throughWater := math.Abs(speed - r.current.Dot(pose.Heading))
		turnRate += clamp(clamp(2*pose.Heading.AngleTo(bow), min(throughWater/1.2, 2.0/3))-turnRate, 2*seconds)
		pose.Heading = pose.Heading.Turned(geo.Polar(1, turnRate*seconds))
		pose.Velocity = geo.Vec{X: speed, Y: pose.Heading.Cross(r.current)}.Turned(pose.Heading)
		pose.Position = pose.Position.Add(pose.Velocity.Scale(seconds))
	}
	return pose.Position.Sub(r.middle)
}

// cone is a bank on which the water is 1 m deep at 60 m from the middle.
func cone(slope float64) func(geo.Vec) float64 {
	return func(p geo.Vec) float64 { return max(0.05, 1+slope*(p.Len()-60)) }
}

func TestABankIsEnclosedInOneLapFromAnyApproach(t *testing.T) {
	for _, slope := range []float64{0.1, 0.03, 0.01} {
		for _, aside := range []float64{0, 40, -40, 57, -57} {
			t.Run(fmt.Sprintf("slope %g, %g m aside", slope, aside), func(t *testing.T) {
				r := newTrial(t, cone(slope))
				r.run(geo.Vec{X: -150, Y: aside}, geo.Vec{X: 1}, 10*time.Minute)
				require.Equal(t, 1, r.guardedRuns)
				require.Greater(t, r.shallowest, 0.75)
				for degrees := 0.0; degrees < 360; degrees += 5 {
					way := geo.Polar(1, degrees*math.Pi/180)
					require.False(t, r.m.Clear(geo.Segment{A: r.middle.Add(way.Scale(80)), B: r.middle}, 0), "a way in at %g°", degrees)
					require.True(t, r.m.Navigable(r.middle.Add(way.Scale(74)), 0), "deep water is closed at %g°", degrees)
				}
			})
		}
	}
}

func TestABedThatRisesAtOnceFromTheLeastDepthIsNotTouched(t *testing.T) {
	for degrees := -85.0; degrees <= 85; degrees += 17 {
		r, heading := newTrial(t, func(p geo.Vec) float64 { return max(0.05, min(1.02, 1.02-0.1*p.X)) }), geo.Polar(1, degrees*math.Pi/180)
		r.run(heading.Scale(-40), heading, 90*time.Second)
		require.Greater(t, r.shallowest, 0.6, "at %g°", degrees)
		require.NotNil(t, r.m.Shallow())
	}
}

func TestACurrentFromAnySideDoesNotSetTheBoatOntoASteepBank(t *testing.T) {
	for set := 0.0; set < 360; set += 30 {
		for _, aside := range []float64{0, 40, -55} {
			r := newTrial(t, cone(0.1))
			r.current, r.astern = geo.Polar(1.2, set*math.Pi/180), true
			r.run(geo.Vec{X: -100, Y: aside}, geo.Vec{X: 1}, 3*time.Minute)
			assert.Greater(t, r.shallowest, 0.6, "setting %g°, %g m aside", set, aside)
			assert.NotNil(t, r.m.Shallow())
		}
	}
}

func TestANoisySounderStillKeepsTheBoatOffAndMarksTheBank(t *testing.T) {
	r := newTrial(t, cone(0.05))
	r.noise = 0.01
	r.run(geo.Vec{X: -150, Y: 20}, geo.Vec{X: 1}, 10*time.Minute)
	require.Greater(t, r.shallowest, 0.75)
	require.False(t, r.m.Navigable(r.middle.Add(geo.Vec{X: 52}), 0), "the far side is marked")
}

func TestAFlatThatIsJustDeepEnoughIsCrossed(t *testing.T) {
	r := newTrial(t, func(p geo.Vec) float64 { return 1 + 8*(p.X/200)*(p.X/200) })
	end := r.run(geo.Vec{X: -150}, geo.Vec{X: 1}, 150*time.Second)
	require.Greater(t, end.X, 50.0)
	require.Nil(t, r.m.Shallow())
}

func TestABoatLaunchedInTheShallowsMayLeaveThem(t *testing.T) {
	r := newTrial(t, cone(0.02))
	end := r.run(geo.Vec{X: 35}, geo.Vec{X: 1}, 90*time.Second)
	require.Greater(t, end.X, 100.0)
	require.Nil(t, r.m.Shallow())
}
