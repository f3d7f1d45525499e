package sharing

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/caretest"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// script runs some vehicles on a pond, a second at a time, with one map and a perfect radio. Its transcript has a
// line for each thing that the test does, followed by the states that each vehicle then goes through.
type script struct {
	t          *testing.T
	situation  *care.Situation
	boats      []*scriptedBoat
	transcript strings.Builder
}

type scriptedBoat struct {
	care.Peer
	caretest.Vehicle
	strategy *Strategy
	states   []string
	adrift   bool // it goes nowhere, but does not know it
	frozen   bool // it is not stepped, so its last heartbeat stands
}

func newScript(t *testing.T, vehicles int) *script {
	s := &script{t: t, situation: caretest.Pond(10, 0)}
	for id := uint8(1); int(id) <= vehicles; id++ {
		b := &scriptedBoat{Peer: s.situation.Self, strategy: New(s.situation.Chart(), id, 1)}
		b.ID, b.Position.X = id, 10*float64(id)
		b.Published = func(note []byte) {
			for _, other := range s.boats {
				other.strategy.Note(id, note)
			}
		}
		s.boats = append(s.boats, b)
	}
	return s
}

func (s *script) step(b *scriptedBoat) {
	situation := *s.situation
	situation.Self, situation.RouteLeft = b.Peer, geo.PathLength(append([]geo.Vec{b.Position}, b.Route...))
	if len(b.Route) > 0 {
		situation.Progress = care.Underway
	}
	for _, other := range s.boats {
		if other != b {
			situation.Peers = append(situation.Peers, other.Peer)
		}
	}
	status := b.strategy.Step(&situation, b)
	if status.State != b.State {
		b.states = append(b.states, status.State.String())
	}
	b.State, b.Task, b.WorkLeft = status.State, status.Task, status.WorkLeft
	if len(b.Route) == 0 || b.adrift {
		return
	}
	from, to := b.Position, b.Route[0]
	if distance := from.Dist(to); distance > 1 {
		to = from.Lerp(to, 1/distance)
	} else {
		b.Route = b.Route[1:]
	}
	situation.Router.Map().Sweep(coverage.Pass{Path: []geo.Vec{from, to}, Footprint: situation.Footprint})
	b.Position = to
}

// run writes what has just been done, and goes on until a condition holds.
func (s *script) run(done string, until func() bool) {
	for limit := s.situation.Now + 3000; !until(); s.situation.Now++ {
		require.Less(s.t, s.situation.Now, limit, "after %q:\n%s", done, &s.transcript)
		for _, b := range s.boats {
			if b.Able && !b.frozen {
				s.step(b)
			}
		}
	}
	fmt.Fprintf(&s.transcript, "\n%s", done)
	for _, b := range s.boats {
		if len(b.states) > 0 {
			fmt.Fprintf(&s.transcript, "\n  %d: %s", b.ID, strings.Join(b.states, ", "))
		}
		b.states = nil
	}
}

func (s *script) seconds(count float64) func() bool {
	end := s.situation.Now + count
	return func() bool { return s.situation.Now >= end }
}

func (s *script) allStopped() bool {
	return !slices.ContainsFunc(s.boats, func(b *scriptedBoat) bool { return b.Able && b.State != care.Stopped })
}

func (s *script) expect(transcript string) {
	require.Equal(s.t, transcript, s.transcript.String())
	tally := s.situation.Router.Tally(s.situation.Basin())
	require.Equal(s.t, s.allStopped(), tally.Complete())
}

func TestALoneVehicleDividesSearchesAndStops(t *testing.T) {
	s := newScript(t, 1)
	s.run("start", s.allStopped)
	s.expect(`
start
  1: working, no-idling game, working, no-idling game, idle, stopped`)
}

func TestALossIsAnsweredAtOnceAndAgainWhenItHasLasted(t *testing.T) {
	s := newScript(t, 3)
	s.run("start", s.seconds(30))
	s.boats[2].Able = false
	s.run("3 is lost", s.seconds(7))
	s.run("it stays lost", s.seconds(20))
	s.expect(`
start
  1: working, no-idling game, working
  2: working, no-idling game, working
  3: working, no-idling game, working
3 is lost
  1: resilience game, working
it stays lost
  1: resilience game, working`)
	require.Len(t, s.boats[0].Games, 1)
	require.Equal(t, care.Resilience, s.boats[0].Games[0].Kind)
}

func TestAVehicleThatFinishesEarlyHelpsAnother(t *testing.T) {
	s := newScript(t, 2)
	s.boats[1].adrift = true
	s.run("start, with 2 making no way", func() bool { return len(s.boats[0].Games) > 0 })
	s.expect(`
start, with 2 making no way
  1: working, no-idling game, working, no-idling game, working
  2: working, no-idling game, working`)
	require.Equal(t, []care.Move{{Player: 1, Task: 1}}, s.boats[0].Games[0].Moves)
}

func TestAVehicleWaitsForALowerIDOnlyForItsTurn(t *testing.T) {
	s := newScript(t, 2)
	s.boats[0].frozen = true
	s.run("start, with 1 hung", s.seconds(4*s.situation.NoteDelay))
	s.run("its turn runs out", s.seconds(15))
	s.expect(`
start, with 1 hung
  2: working, no-idling game
its turn runs out
  2: working`)
}

func TestStoppedVehiclesTakeUpWaterThatReopens(t *testing.T) {
	s := newScript(t, 2)
	toggleBarrier := func() {
		m := s.situation.Router.Map()
		for x := 0.0; x <= 100; x += m.MarkSpacing() {
			m.SetMark(m.Toggled(geo.Vec{X: x, Y: 40}))
		}
	}
	toggleBarrier()
	s.run("start, with a barrier across the pond", s.allStopped)
	s.transcript.Reset()
	toggleBarrier()
	s.run("the barrier goes", s.seconds(30))
	s.expect(`
the barrier goes
  1: idle, no-idling game, working
  2: idle, no-idling game, working`)
}

func TestAnIdleVehicleTakesOverFromOneThatIsLostNearTheEnd(t *testing.T) {
	s := newScript(t, 2)
	s.run("start", s.seconds(30))
	s.boats[1].frozen, s.boats[1].WorkLeft = true, 1
	s.run("2 seems nearly done", func() bool { return s.boats[0].State == care.Idle })
	s.boats[1].Able = false
	s.run("2 is lost", s.allStopped)
	s.expect(`
start
  1: working, no-idling game, working
  2: working, no-idling game, working
2 seems nearly done
  1: no-idling game, idle
2 is lost
  1: no-idling game, working, no-idling game, idle, stopped`)
}

func TestAGrantSetsAnIdleVehicleToWork(t *testing.T) {
	s := newScript(t, 2)
	s.run("start", s.seconds(30))
	s.boats[0].frozen, s.boats[0].WorkLeft = true, 1
	s.run("1 seems nearly done", func() bool { return s.boats[1].State == care.Idle })
	var all []geo.Cell
	for c := range geo.Cell(100) {
		all = append(all, c)
	}
	for _, note := range s.boats[0].strategy.ledger.Grant(claims.Title{Vehicle: 2}, all, s.situation.Router.Map().Left) {
		s.boats[0].Publish(note)
	}
	s.run("1 grants its water to 2", s.seconds(2))
	s.expect(`
start
  1: working, no-idling game, working
  2: working, no-idling game, working
1 seems nearly done
  2: no-idling game, idle
1 grants its water to 2
  2: working`)
}
