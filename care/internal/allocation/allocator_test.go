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
	held := f.carryOut(f.PlayNoIdling(f.tasks(), f.NeedingHelp(f.tasks())))
	require.InDeltaSlice(t, []int{48, 48, 48}, held[:], 10)
	require.False(t, f.tasks()[workload.Unclaimed].HasWork())
	require.Empty(t, f.Games)
}

func TestSurvivorsSubstituteForALostVehicle(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	lost := f.lose(3)
	held := f.carryOut(f.playResilience(lost, f.tasks()))
	require.InDeltaSlice(t, []int{72, 72, 0}, held[:], 10)
	require.Equal(t, care.Resilience, f.Games[0].Kind)
	f.ledger.SetAble(3, true)
	require.Len(t, f.tasks()[workload.TaskOf(3)].Cells, 144, "it has its water back when it returns")
}

func TestOnlyTheLowestIDPlaysTheResilienceGame(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	f.situation.Self.ID = 4
	require.Nil(t, f.playResilience(f.lose(3), f.tasks()))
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
	require.Nil(t, f.redivide(f.finder.Inventory))
	f.situation.Peers[1].WorkLeft = 1500
	held := f.carryOut(f.redivide(f.finder.Inventory))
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
	f.carryOut(f.PlayNoIdling(f.tasks(), f.NeedingHelp(f.tasks())))
	for c := range geo.Cell(144) {
		require.Equal(t, c < 12, f.ledger.Holder(c).Urgent, "cell %d", c)
	}
}

func TestPatienceCountsWhatIsAheadInTheQueue(t *testing.T) {
	f := newFleet()
	situation, delay := f.situation, f.situation.NoteDelay
	require.Zero(t, f.Patience([]int{workload.Unclaimed}), "the lowest id divides the area at once")
	situation.Peers[0].Able = false
	require.Equal(t, 2*delay, f.Patience(nil), "a peer may be about to start")
	situation.Peers[0].Able, situation.Self.ID = true, 4
	require.Greater(t, f.Patience(nil), 2*4*delay, "two lower ids may be making the first division")

	f.giveAllTo(3)
	task := []int{workload.TaskOf(3)}
	situation.Peers[0].State, situation.Peers[1].WorkLeft = care.NoIdlingGame, 900
	require.Equal(t, delay, f.Patience(task), "a lower id is playing")
	situation.Peers[0].State = care.Idle
	require.Zero(t, f.Patience(task), "nothing is ahead")
	require.Equal(t, 2*delay, f.Patience([]int{workload.Unclaimed}), "a grant may be on its way")
	situation.Peers[1].State, situation.Peers[1].WorkLeft = care.Idle, 0
	require.Equal(t, 2*delay, f.Patience(task), "the holder's last passes may be on their way")
	situation.InSync = false
	require.Equal(t, 20*delay, f.Patience(task), "something is known to be on its way")
}

func TestTheWaterOfAVehicleThatIsAwayWaitsOnlyIfItWillBeBackInTime(t *testing.T) {
	kept := func(backIn float64) int {
		f := newFleet()
		f.giveAllTo(3)
		f.situation.Peers = f.situation.Peers[1:]
		work, away := f.tasks()[2].Work, &f.situation.Peers[0]
		away.Health, away.WorkLeft, away.BackIn = care.Suspect, work, backIn*work
		return f.carryOut(f.PlayNoIdling(f.tasks(), f.NeedingHelp(f.tasks())))[2]
	}
	require.InDelta(t, 54, kept(0.25), 15)
	require.Less(t, kept(2), 5)
}

func TestScrapsThatWillTakeTheirHolderLongNeedHelp(t *testing.T) {
	f := newFleet()
	f.giveAllTo(3)
	tasks := f.tasks()
	scraps := &tasks[workload.TaskOf(3)]
	scraps.Cells, scraps.Work = scraps.Cells[132:], 50 // in the furthest row
	f.situation.Peers[1].Position = f.situation.Chart().Centre(scraps.Cells[0])
	for reported, needy := range map[float64]int{60: 0, 400: 1} {
		f.situation.Peers[1].WorkLeft = reported
		require.Len(t, f.NeedingHelp(tasks), needy, "with %g s reported", reported)
	}
}
