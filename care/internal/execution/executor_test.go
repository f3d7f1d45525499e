package execution

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/caretest"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// listSource gives the unfinished cells of a list.
type listSource struct {
	m     *coverage.Map
	cells []geo.Cell
	asked int
}

func (s *listSource) Share() workload.Share {
	s.asked++
	cells := slices.DeleteFunc(slices.Clone(s.cells), func(c geo.Cell) bool { return !s.Wanted(c) })
	return workload.Share{Cells: cells, Bulk: 10 * float64(len(cells)), Threshold: workload.BulkThreshold}
}
func (s *listSource) Wanted(c geo.Cell) bool { return s.m.Left(c) > coverage.SliverSquares }
func (s *listSource) CountTry([]geo.Cell)    {}
func (s *listSource) Tries(geo.Cell) int     { return 0 }

// halfOfAPond returns an executor whose share is the lower half of a pond.
func halfOfAPond() (*Executor, *listSource, *care.Situation) {
	situation := caretest.Pond(8, 0)
	situation.Now = 1
	source := &listSource{m: situation.Router.Map(), cells: allCells(situation.Chart())[:32]}
	return New(situation, source), source, situation
}

func TestItSearchesItsShareAndNoMore(t *testing.T) {
	e, source, situation := halfOfAPond()
	var vehicle caretest.Vehicle
	for steps := 0; e.Busy(); steps++ {
		require.Less(t, steps, 100)
		e.Step(&vehicle, false)
		vehicle.RunRoute(situation)
	}
	require.Empty(t, source.Share().Cells)
	require.True(t, source.Wanted(situation.Chart().At(4, 6)))
	require.Zero(t, e.WorkLeft())
}

func TestItWaitsForTheRestOfAGrantButNotForEver(t *testing.T) {
	e, _, situation := halfOfAPond()
	for ; situation.Now < 1+4*situation.NoteDelay; situation.Now++ {
		e.Step(&caretest.Vehicle{}, true)
		require.Zero(t, e.WorkLeft())
	}
	e.Step(&caretest.Vehicle{}, true)
	require.InDelta(t, 320, e.WorkLeft(), 60)
}

func TestABlockedRouteIsPlannedAgain(t *testing.T) {
	e, source, situation := halfOfAPond()
	for !e.Steering() {
		e.Step(&caretest.Vehicle{}, false)
	}
	situation.Progress = care.Underway
	e.Step(&caretest.Vehicle{}, false)
	require.Equal(t, 1, source.asked)
	situation.Progress = care.Blocked
	e.Step(&caretest.Vehicle{}, false)
	require.Equal(t, 2, source.asked)
}

// sliverSource gives some cells as slivers, until it is emptied.
type sliverSource struct{ *listSource }

func (s sliverSource) Share() workload.Share { return workload.Share{Cells: s.cells} }

func TestATourOfSliversEndsOnceTheyAreNoLongerNeeded(t *testing.T) {
	_, source, situation := halfOfAPond()
	e := New(situation, sliverSource{source})
	for !e.Steering() {
		e.Step(&caretest.Vehicle{}, false)
	}
	for _, needed := range []bool{true, false} {
		if situation.Now, situation.Progress = situation.Now+checkPeriod, care.Underway; !needed {
			source.cells = nil
		}
		e.Step(&caretest.Vehicle{}, false)
		require.Equal(t, needed, e.Busy())
	}
}

func TestCirclingIsNoticedUnlessTheVehicleIsPaused(t *testing.T) {
	for progress, want := range map[care.Progress]int{care.Underway: 1, care.Interrupted: 0} {
		situation, detector, noticed := caretest.Pond(8, 0), circlingDetector{}, 0
		for situation.Now, situation.Progress = 100, progress; situation.Now < 800; situation.Now++ {
			situation.Self.Position = geo.Vec{X: 40, Y: 40}.Add(geo.Polar(6, situation.Now))
			if detector.observe(situation) {
				noticed++
			}
		}
		require.Equal(t, want, noticed)
	}
}
