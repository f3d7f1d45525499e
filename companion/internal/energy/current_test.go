package energy

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// boat skids in its turns, and has a noisy compass and a top speed of 2.5 m/s.
type boat struct {
	*Current
	water  geo.Vec
	pose   autopilot.Pose
	random *rand.Rand
}

func newBoat(water geo.Vec) *boat {
	return &boat{Current: NewCurrent(2.5), water: water, random: rand.New(rand.NewPCG(1, 2))}
}

func (b *boat) run(seconds int, speed, turnRate float64) {
	for range 5 * seconds {
		b.pose.At, b.pose.Good, b.pose.Heading = b.pose.At+200*time.Millisecond, true, b.pose.Heading+turnRate/5
		bow := geo.Polar(1, math.Pi/2-b.pose.Heading)
		velocity := b.water.Add(bow.Scale(speed)).Add(bow.Left().Scale(0.2 * speed * turnRate))
		seen := b.pose
		seen.East, seen.North, seen.Heading = velocity.X, velocity.Y, seen.Heading+0.01*b.random.NormFloat64()
		b.Observe(&seen, true)
	}
}

func (b *boat) runLanes(count int) {
	for lane := range count {
		side := float64(1 - lane%2*2)
		b.run(120, 2, 0)
		b.run(3, 2, side*math.Pi/6)
		b.run(10, 2, 0)
		b.run(3, 2, side*math.Pi/6)
	}
}

func TestLanesShowTheWholeCurrent(t *testing.T) {
	for _, water := range []geo.Vec{{X: 1.2}, {Y: -1.2}, {X: -0.3, Y: 0.4}} {
		b := newBoat(water)
		b.run(60, 2, 0)
		assert.False(t, b.Known(), "one heading shows only one component")
		b.runLanes(2)
		assert.True(t, b.Known())
		assert.Less(t, b.Velocity().Dist(water), 0.15, water)
	}
}

func TestTheEstimateFollowsTheTideUntilItIsSlack(t *testing.T) {
	b := newBoat(geo.Vec{X: 0.6, Y: 0.8})
	b.runLanes(2)
	b.water = geo.Vec{}
	b.runLanes(4)
	assert.Zero(t, b.Velocity())
}

func TestABoatThatIsCarriedBackwardsKnowsWhy(t *testing.T) {
	b := newBoat(geo.Vec{Y: -3})
	b.run(20, 2.5, 0)
	assert.InDelta(t, -3, b.Velocity().Y, 0.1)

	b.water.Y = -1
	b.run(120, 2.5, 0)
	assert.InDelta(t, -1, b.Velocity().Y, 0.1, "headway shows that the current has eased")
}

func TestKeepingStationTellsNothing(t *testing.T) {
	b := newBoat(geo.Vec{X: 1})
	b.runLanes(2)
	for range 5 * 3600 {
		b.pose.At += 200 * time.Millisecond
		b.Observe(&b.pose, false)
	}
	assert.InDelta(t, 1, b.Velocity().X, 0.15)
	assert.False(t, b.Known(), "after an hour the tide may have turned")
}
