package allocation

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/caretest"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/geo"
)

// fleet is vehicle 1's allocator on a pond of 144 cells, with vehicles 2 and 3 beside it.
type fleet struct {
	*Allocator
	caretest.Vehicle
	finder *workload.Finder
}

func newFleet() *fleet {
	situation := caretest.Pond(12, 0)
	ledger := claims.NewLedger(situation.Chart().Len())
	ledger.SetAble(1, true)
	for id := uint8(2); id <= 3; id++ {
		peer := situation.Self
		peer.ID, peer.Position.X = id, 10*float64(id)
		situation.Peers = append(situation.Peers, peer)
		ledger.SetAble(id, true)
	}
	vehicle := caretest.Vehicle{Published: func(note []byte) { ledger.Note(1, note) }}
	return &fleet{New(situation, ledger, rand.New(rand.NewPCG(1, 1))), vehicle, workload.NewFinder(situation, ledger.Holder)}
}

func (f *fleet) tasks() []workload.Task { return f.finder.Inventory().Tasks() }

// carryOut finishes a reallocation, and returns how many cells each vehicle then holds.
func (f *fleet) carryOut(r *Reallocation) (held [3]int) {
	for !r.Step(f, false) {
	}
	for i := range held {
		held[i] = len(f.tasks()[i].Cells)
	}
	return held
}

func (f *fleet) giveAllTo(vehicle uint8) {
	for _, note := range f.ledger.Grant(claims.Title{Vehicle: vehicle}, f.tasks()[workload.Unclaimed].Cells, f.situation.Router.Map().Left) {
		f.Publish(note)
	}
}

func (f *fleet) lose(id uint8) care.Peer {
	f.situation.Peers[id-2].Able = false
	f.ledger.SetAble(id, false)
	return f.situation.Peers[id-2]
}

func TestTheAreaIsDividedEvenlyWithoutAGame(t *testing.T) {
	f := newFleet()
	held := f.carryOut(f.DivideArea(f.tasks()[workload.Unclaimed].Cells))
	require.InDeltaSlice(t, []int{48, 48, 48}, held[:], 10)
	require.False(t, f.tasks()[workload.Unclaimed].HasWork())
	require.Empty(t, f.Games)
}

func TestSurvivorsSubstituteForALostVehicle(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	lost := f.lose(3)
	held := f.carryOut(f.PlayResilience(lost, f.tasks()))
	require.InDeltaSlice(t, []int{72, 72, 0}, held[:], 10)
	require.Equal(t, care.Resilience, f.Games[0].Kind)
	f.ledger.SetAble(3, true)
	require.Len(t, f.tasks()[workload.TaskOf(3)].Cells, 144, "it has its water back when it returns")
}

func TestOnlyTheLowestIDPlaysTheResilienceGame(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	f.situation.Self.ID = 4
	require.Nil(t, f.PlayResilience(f.lose(3), f.tasks()))
}

func TestIdleVehiclesHelpOnlyWithATaskThatWillLast(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	f.situation.Peers[1].WorkLeft = 20
	require.Empty(t, f.NeedingHelp(f.tasks()))

	f.situation.Peers[1].WorkLeft = 1500
	held := f.carryOut(f.PlayNoIdling(f.tasks(), f.NeedingHelp(f.tasks())))
	require.InDeltaSlice(t, []int{48, 48, 48}, held[:], 10)
	require.Equal(t, []care.Move{{Player: 1, Task: 2}, {Player: 2, Task: 2}}, f.Games[0].Moves)
}

func TestWaterThatItsIdleHolderHasLeftIsTakenAlone(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	require.Equal(t, [3]int{144, 0, 0}, f.carryOut(f.PlayNoIdling(f.tasks(), f.NeedingHelp(f.tasks()))))
}

func TestRedividingEvensOutTheSharesUnlessLittleIsLeft(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	f.situation.Peers[1].WorkLeft = 100
	require.Nil(t, f.Redivide(f.finder.Inventory))
	f.situation.Peers[1].WorkLeft = 1500
	held := f.carryOut(f.Redivide(f.finder.Inventory))
	require.InDeltaSlice(t, []int{48, 48, 48}, held[:], 10)
}

// firstRow expects targets only in the pond's first row of cells.
type firstRow struct{ care.TargetModel }

func (firstRow) Uniform() bool { return false }
func (firstRow) Density(c geo.Cell) float64 {
	if c < 12 {
		return 1
	}
	return 1e-6
}

func TestWaterWhereTargetsAreExpectedIsUrgent(t *testing.T) {
	f := newFleet()
	f.situation.Targets = firstRow{}
	f.carryOut(f.DivideArea(f.tasks()[workload.Unclaimed].Cells))
	for c := range geo.Cell(144) {
		require.Equal(t, c < 12, f.ledger.Holder(c).Urgent, "cell %d", c)
	}
}
