package swath

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const reach = 15

// sideScan is a boat at 2 m/s, whose positions go to a lookTimer.
type sideScan struct {
	*lookTimer
	now sonarPose
}

func newSideScan() *sideScan {
	return &sideScan{newLookTimer(reach), sonarPose{at: time.Hour, second: 100, heading: geo.Vec{X: 1}, abeam: true}}
}

// step turns at some degrees a second, and returns what the timer says.
func (s *sideScan) step(turn float64) (since int) {
	n := &s.now
	n.at, n.heading = n.at+period, n.heading.Turned(geo.Polar(1, turn*math.Pi/180*period.Seconds()))
	n.second, n.position = 100+int((n.at-time.Hour)/time.Second), n.position.Add(n.heading.Scale(2*period.Seconds()))
	return s.add(*n)
}

// run returns how many seconds old the oldest look is at the end of a span.
func (s *sideScan) run(span time.Duration, turn float64) (age int) {
	for range span / period {
		since := s.step(turn)
		age = s.now.second - since
	}
	return age
}

func TestALookLastsForAsLongAsItsGroundKeepsComingBack(t *testing.T) {
	s := newSideScan()
	assert.Equal(t, 110, s.run(10*time.Second, 0), "nothing is known of the time before the first position")
	assert.LessOrEqual(t, s.run(30*time.Second, 0), 2, "a lane meets new ground")
	assert.GreaterOrEqual(t, s.run(90*time.Second, 15), 90, "a circle keeps its centre in view")
	assert.LessOrEqual(t, s.run(30*time.Second, 0), 2)

	s.run(6*time.Second, 30)
	assert.InDelta(t, 16, s.run(5*time.Second, 0), 3, "it passes what it saw before the turn")
	assert.LessOrEqual(t, s.run(15*time.Second, 0), 2, "that was seen long enough ago")
}

func TestAnythingMayHaveBeenSeenWhileThePositionWasUnknown(t *testing.T) {
	s := newSideScan()
	s.run(time.Minute, 0)
	s.now.at += 30 * time.Second
	assert.GreaterOrEqual(t, s.run(15*time.Second, 0), 45)
	assert.LessOrEqual(t, s.run(10*time.Second, 0), 2)
}

func TestNoLookBeganSoonerThanTheTimerSays(t *testing.T) {
	random, s, prolonged := rand.New(rand.NewPCG(1, 2)), newSideScan(), 0
	s.run(time.Minute, 0)
	type place struct {
		geo.Vec
		look
		ahead bool
	}
	places := make([]place, 500)
	for i := range places {
		places[i].Vec = s.now.position.Add(geo.Polar(80*random.Float64(), 7*random.Float64()))
	}
	turn := 0.0
	for step := range 4000 {
		if step%20 == 0 {
			turn = 50*random.Float64() - 15
		}
		since := s.step(turn)
		for i := range places {
			p := &places[i]
			offset, was := p.Sub(s.now.position), p.ahead
			if p.ahead = offset.Dot(s.now.heading) > 0; step == 0 || p.ahead == was || offset.Len() > reach {
				continue
			}
			if s.now.at-p.until > coverage.SameLook*time.Second {
				p.since = s.now.second
			} else if s.now.second-p.since > coverage.SameLook {
				prolonged++
			}
			p.until = s.now.at
			require.LessOrEqual(t, since, p.since, "at step %d", step)
		}
	}
	assert.Greater(t, prolonged, 20, "the track must join some looks")
}
