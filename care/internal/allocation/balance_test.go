package allocation

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/care/internal/workload"
)

// unevenFleet returns a fleet at work on 24, 96 and 24 cells, whose vehicles say that those will take so many seconds.
func unevenFleet(workLeft [3]float64) *fleet {
	f := newFleet()
	cells := f.tasks()[workload.Unclaimed].Cells
	for i, span := range [3][2]int{{0, 24}, {24, 120}, {120, 144}} {
		for _, note := range f.ledger.Grant(claims.Title{Vehicle: uint8(i + 1)}, cells[span[0]:span[1]], f.situation.Router.Map().Left) {
			f.Publish(note)
		}
	}
	f.situation.Self.WorkLeft, f.situation.Peers[0].WorkLeft, f.situation.Peers[1].WorkLeft = workLeft[0], workLeft[1], workLeft[2]
	return f
}

// balance steps a balancer past its first look, and returns how many cells vehicle 2 then holds.
func (f *fleet) balance(afterEachStep func(*Balancer)) int {
	b := NewBalancer(f.Allocator, f.finder.Inventory)
	for f.situation.Now = 1; f.situation.Now < 200; f.situation.Now++ {
		b.Step(f)
		afterEachStep(b)
	}
	return len(f.tasks()[workload.TaskOf(2)].Cells)
}

func TestUnevenSharesAreTradedWhileTheyAreSearched(t *testing.T) {
	f := unevenFleet([3]float64{300, 1100, 300})
	require.Less(t, f.balance(func(*Balancer) {}), 75)
	require.Empty(t, f.Games)
}

func TestSharesAreLeftAlone(t *testing.T) {
	for why, workLeft := range map[string][3]float64{
		"the vehicles will finish together": {500, 505, 500},
		"an idle vehicle will play a game":  {300, 1100, 0},
	} {
		require.Equal(t, 96, unevenFleet(workLeft).balance(func(*Balancer) {}), why)
	}
	f := unevenFleet([3]float64{300, 1100, 300})
	require.Equal(t, 96, f.balance((*Balancer).Cancel), "the trades were dropped")
	f = unevenFleet([3]float64{300, 1100, 300})
	f.situation.ShareTime, f.situation.Sortie = 600, &care.Sortie{Left: 200, Full: 200}
	require.Equal(t, 96, f.balance(func(*Balancer) {}), "a share takes several batteries")
}

func TestAPeersWorkIsKnownExactlyOnceItsHeartbeatHasChanged(t *testing.T) {
	situation := &care.Situation{Peers: []care.Peer{{Member: care.Member{ID: 2}}}}
	var tracker workLeftTracker
	for situation.Now = 1; situation.Now < 600; situation.Now++ {
		const step = 2 * care.WorkLeftError
		truth := 3000 - situation.Now
		situation.Peers[0].WorkLeft = math.Exp(step * math.Round(math.Log(truth)/step))
		if tracker.update(situation); situation.Now > 3000*step {
			require.InEpsilon(t, truth, tracker.seconds[2], 0.002)
		}
	}
}
