package sharing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// waterOf returns a map of an area, and its wet cells.
func waterOf(tb testing.TB, area geo.Area, cellSize float64) (*coverage.Map, []geo.Cell) {
	tb.Helper()
	chart, err := geo.NewChart(area, geo.Spec{CellSize: cellSize, Standoff: 8, Channel: 2})
	require.NoError(tb, err)
	var cells []geo.Cell
	for c := range geo.Cell(chart.Len()) {
		if !chart.Water.Empty(c) {
			cells = append(cells, c)
		}
	}
	return coverage.NewMap(chart, 1), cells
}

func TestLedgersAgreeWhateverTheOrderOfNotes(t *testing.T) {
	type sent struct {
		from uint8
		note []byte
	}
	random := rand.New(rand.NewPCG(1, 1))
	m, cells := waterOf(t, lakes.Bay(), 27)
	var notes []sent
	for issuer := uint8(1); issuer <= 3; issuer++ { // none hears the others
		ledger := NewLedger(m.Chart)
		for range 8 {
			some := slices.DeleteFunc(slices.Clone(cells), func(geo.Cell) bool { return random.IntN(8) > 0 })
			for _, note := range ledger.notes(grant{uint8(1 + random.IntN(4)), random.IntN(3) == 0, random.IntN(3) == 0, some}, m) {
				require.LessOrEqual(t, len(note), care.MaxNote)
				ledger.Note(issuer, note, nil)
				notes = append(notes, sent{issuer, note})
			}
		}
	}
	able := [256]bool{1: true, 3: true}
	holders := func() (all []uint8) {
		ledger := NewLedger(m.Chart)
		for _, at := range random.Perm(len(notes)) {
			ledger.Note(notes[at].from, notes[at].note, nil)
		}
		require.Empty(t, ledger.awaited)
		for _, c := range cells {
			all = append(all, ledger.Holder(c, &able))
		}
		return all
	}
	first := holders()
	require.Subset(t, first, []uint8{1, 2, 3, 4})
	for range 5 {
		require.Equal(t, first, holders())
	}
}

func TestAnHeirHoldsWaterOnlyWhileItsOwnerIsAway(t *testing.T) {
	m, cells := waterOf(t, lakes.Bay(), 27)
	ledger := NewLedger(m.Chart)
	give := func(g grant) {
		for _, note := range ledger.notes(g, m) {
			ledger.Note(1, note, nil)
		}
	}
	give(grant{vehicle: 2, cells: cells})
	give(grant{vehicle: 3, inherited: true, cells: cells[:10]})

	require.EqualValues(t, 3, ledger.Holder(cells[0], &[256]bool{3: true}))
	require.EqualValues(t, 2, ledger.Holder(cells[0], &[256]bool{2: true, 3: true}))
	require.EqualValues(t, 2, ledger.Holder(cells[10], &[256]bool{3: true}))
}

func TestAnHeirIsToldWhenItsWaterIsGrantedAway(t *testing.T) {
	m, cells := waterOf(t, lakes.Bay(), 27)
	ledger := NewLedger(m.Chart)
	var losers []uint8
	for _, g := range []grant{{vehicle: 2}, {vehicle: 3, inherited: true}, {vehicle: 4}} {
		g.cells, losers = cells[:1], nil
		ledger.Note(1, ledger.notes(g, m)[0], func(_ geo.Cell, loser, _ uint8) { losers = append(losers, loser) })
	}
	require.ElementsMatch(t, []uint8{2, 3}, losers)
}

func FuzzLedgerNote(f *testing.F) {
	m, cells := waterOf(f, lakes.Bay(), 60)
	f.Add(NewLedger(m.Chart).notes(grant{vehicle: 2, cells: cells[3:40]}, m)[0])
	f.Add([]byte{grantNote, 1, 1, 1, 0xff, 0xff, 0xff, 0x7f, 0xff, 0xff, 0xff, 0x7f})
	f.Fuzz(func(t *testing.T, note []byte) {
		NewLedger(m.Chart).Note(1, note, func(c geo.Cell, _, _ uint8) { require.Less(t, int(c), m.Chart.Len()) })
	})
}

// requireFairDivision divides an area among four boats that are launched within 5 m of each other.
func requireFairDivision(t *testing.T, area geo.Area, cellSize float64) {
	t.Helper()
	m, cells := waterOf(t, area, cellSize)
	chart := m.Chart
	router := coverage.NewRouter(coverage.NewWaterways(chart), m, cellSize/2)
	launch := chart.Centre(cells[slices.IndexFunc(cells, chart.Water.Full)])
	cells = slices.DeleteFunc(cells, func(c geo.Cell) bool { return router.WorkableCount(c, router.Basin(launch)) == 0 })
	var claimants []*claimant
	for id := uint8(1); id <= 4; id++ {
		claimants = append(claimants, &claimant{id: id, position: launch.Add(geo.Vec{X: float64(id)})})
	}
	request := tour.Request{Router: router, From: launch, Footprint: coverage.Footprint{Radius: cellSize / 1.8}, Threshold: bulkThreshold}
	d := newDivision(request, cells, claimants)
	for steps := 0; !d.step(stepCells); steps++ {
		require.Less(t, steps, 400, "division must end")
	}

	var given []geo.Cell
	for _, c := range d.best {
		given = append(given, c.cells...)
		require.Greater(t, d.weightOf(c.cells)+c.overhead, 0.85*d.makespan, "vehicle %d would finish early", c.id)

		pieces, largest := newPieces(chart), 0.0
		for _, cell := range c.cells {
			_, joined := pieces.add(cell, d.weight(cell))
			largest = max(largest, joined)
		}
		require.Greater(t, largest, 0.97*d.weightOf(c.cells), "vehicle %d's share is not connected", c.id)
		landing, _ := router.PlaceNear(c.cells[len(c.cells)/2], router.Basin(launch))
		require.NotNil(t, router.Route(c.position, landing))
	}
	slices.Sort(given)
	require.Equal(t, cells, given, "every cell is in just one share")
}

func TestTwoBasinsJoinedByOneLaneAreDividedFairly(t *testing.T) {
	water := lakes.Region(lakes.Rectangle(0, 0, 400, 400), lakes.Rectangle(390, 180, 510, 215), lakes.Rectangle(500, 0, 900, 400))
	requireFairDivision(t, lakes.Area("", water, nil), 27)
}

func TestABayWithAnIslandIsDividedFairly(t *testing.T) { requireFairDivision(t, lakes.Bay(), 27) }

func TestARealLakeWithIslandsIsDividedFairly(t *testing.T) {
	area, _, err := areafile.Read(testkit.ReferenceFile(t, "areas/lake-silach-56n.geojson"), areafile.Options{})
	require.NoError(t, err)
	requireFairDivision(t, area, 90)
}

func TestTradingEvensOutSharesAndLosesNoCell(t *testing.T) {
	m, cells := waterOf(t, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 700, 600)), nil), 27)
	router := coverage.NewRouter(coverage.NewWaterways(m.Chart), m, 13)
	var claimants []*claimant
	for i, share := range [][]geo.Cell{cells[:len(cells)/2], cells[len(cells)/2 : len(cells)*4/5], cells[len(cells)*4/5:]} {
		inside := share[slices.IndexFunc(share, m.Chart.Water.Full)]
		claimants = append(claimants, &claimant{id: uint8(i + 1), position: m.Chart.Centre(inside), cells: share})
	}
	request := tour.Request{Router: router, From: claimants[0].position, Footprint: coverage.Footprint{Radius: 15}, Threshold: bulkThreshold}
	d := newDivision(request, cells, claimants)
	d.work = nil
	d.then(append(d.measurements(claimants), d.trading(40))...)
	for !d.step(stepCells) {
	}

	var given []geo.Cell
	for _, c := range d.best {
		given = append(given, c.cells...)
		require.Greater(t, c.finish(), 0.95*d.makespan, "vehicle %d would finish early", c.id)
	}
	require.ElementsMatch(t, cells, given)
}
