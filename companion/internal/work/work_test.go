package work

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/companion/record"
)

// script is a strategy that keeps what it is shown, and publishes a note and a game.
type script struct{ seen care.Situation }

func (*script) Note(uint8, []byte) {}

func (s *script) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	s.seen = *situation
	vehicle.Publish([]byte{7})
	vehicle.Report(care.GameRecord{Trigger: 2})
	return care.Status{State: care.Working, Task: 4}
}

type blockedRoute struct {
	Route
	acknowledged bool
}

func (*blockedRoute) Progress() (care.Progress, float64) { return care.Blocked, 12 }
func (r *blockedRoute) Acknowledge()                     { r.acknowledged = true }

func TestTheStrategySeesTheSurveyAndItsDecisionsAreLogged(t *testing.T) {
	pond, strategy, route := coretest.NewPond(t), &script{}, &blockedRoute{}
	p := New(Config{ID: 1, Strategy: strategy, Router: pond.Router, Speed: 2}, route, pond)
	p.AddWorked(time.Minute)
	p.Step(Input{Elapsed: 90 * time.Second, Fleet: 2})
	require.Equal(t, []record.Record{record.Note{Data: []byte{7}}, record.Game{Time: 90, GameRecord: care.GameRecord{Trigger: 2}}}, pond.Logged)
	assert.InEpsilon(t, 284*183/(27*2*2.0), strategy.seen.ShareTime, 0.02)
	assert.Equal(t, care.Blocked, strategy.seen.Progress)
	assert.True(t, route.acknowledged)
	assert.InDelta(t, 60, strategy.seen.Self.Worked, 0)

	measured := care.Battery{Steepness: 0.01, HalfLife: 500}
	p.Step(Input{Fleet: 2, Battery: &measured})
	assert.Equal(t, 4, strategy.seen.Self.Task)
	assert.Equal(t, measured, p.Self().Battery, "a measured battery replaces the modelled one")
	assert.Zero(t, p.Self().Worked)
}
