package workload

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care/internal/caretest"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// byRow returns a finder for a pond with one row of cells for each title.
func byRow(titles ...claims.Title) *Finder {
	situation := caretest.Pond(float64(len(titles)), 0)
	return NewFinder(situation, func(c geo.Cell) claims.Title { return titles[int(c)/situation.Chart().Cols] })
}

func sweepRow(f *Finder, row, radius float64) {
	path := []geo.Vec{{Y: 5 + 10*row}, {X: 10 * float64(f.situation.Chart().Cols), Y: 5 + 10*row}}
	f.situation.Router.Map().Sweep(coverage.Pass{Path: path, Footprint: coverage.Footprint{Radius: radius}})
}

func TestUrgentWaterComesFirstAndASubstitutesLast(t *testing.T) {
	f := byRow(claims.Title{Vehicle: 1, Substitute: true}, claims.Title{Vehicle: 1}, claims.Title{Vehicle: 1, Urgent: true}, claims.Title{Vehicle: 2})
	for row := 2; row >= 0; row-- {
		share, first := f.Share(), geo.Cell(4*row)
		require.Equal(t, []geo.Cell{first, first + 1, first + 2, first + 3}, share.Cells)
		require.InDelta(t, share.Bulk*float64(row), share.Later, 0.1*share.Bulk*2)
		sweepRow(f, float64(row), 5.5)
	}
	require.Empty(t, f.Share().Cells)
}

func TestTasksAreTheWaterOfEachHolder(t *testing.T) {
	tasks := byRow(claims.Title{Vehicle: 2}, claims.Title{Vehicle: 2}, claims.Title{}).Inventory().Tasks()
	require.False(t, tasks[TaskOf(1)].HasWork())
	require.Len(t, tasks[TaskOf(2)].Cells, 6)
	require.InDelta(t, 60*usualOverhead, tasks[TaskOf(2)].Work, 5)
	require.InDelta(t, 0, tasks[Unclaimed].Centre.Dist(geo.Vec{X: 15, Y: 25}), 1e-9)
}

func TestSliversAreWorkOnlyOnceTheBulkIsDone(t *testing.T) {
	f := byRow(claims.Title{Vehicle: 2}, claims.Title{Vehicle: 3}, claims.Title{Vehicle: 3})
	sweepRow(f, 0, 4.8)
	require.False(t, f.Inventory().Tasks()[TaskOf(2)].HasWork())
	sweepRow(f, 1.5, 10.1)
	require.False(t, f.Inventory().BulkTasks()[TaskOf(2)].HasWork())
	require.True(t, f.Inventory().Tasks()[TaskOf(2)].HasWork())
}

func TestWaterComesBackWhenTheOpenPassThatSweptItIsWithdrawn(t *testing.T) {
	f := byRow(claims.Title{Vehicle: 1}, claims.Title{}, claims.Title{})
	m := f.situation.Router.Map()
	m.SweepFrom(coverage.Source{Open: true}, coverage.Pass{Path: []geo.Vec{{Y: 5}, {X: 30, Y: 5}}, Footprint: coverage.Footprint{Radius: 7}}, nil)
	require.Empty(t, f.Share().Cells)
	m.WithdrawOpen()
	require.Equal(t, []geo.Cell{0, 1, 2}, f.Share().Cells)
}

func TestACellIsGivenUpAfterSeveralTriesToNoEffect(t *testing.T) {
	f := byRow(claims.Title{Vehicle: 1}, claims.Title{}, claims.Title{})
	for range mostTries {
		require.True(t, f.Wanted(1))
		f.CountTry([]geo.Cell{1})
	}
	require.False(t, f.Wanted(1))
	require.Equal(t, []geo.Cell{0, 2}, f.Share().Cells)
}
