package claims

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

const chartCells = 600

func allLeft(geo.Cell) int { return 1 }

// give publishes a grant from vehicle 1, and returns those who lost cells by its last note.
func give(l *Ledger, title Title, cells ...geo.Cell) (losers []uint8) {
	for _, note := range l.Grant(title, cells, allLeft) {
		_, losers = l.Note(1, note)
	}
	return losers
}

func randomCells(random *rand.Rand) (cells []geo.Cell) {
	for c := range geo.Cell(chartCells) {
		if random.IntN(8) == 0 {
			cells = append(cells, c)
		}
	}
	return cells
}

func TestLedgersAgreeWhateverTheOrderOfNotes(t *testing.T) {
	type sent struct {
		from uint8
		note []byte
	}
	random := rand.New(rand.NewPCG(1, 1))
	var notes []sent
	for issuer := uint8(1); issuer <= 3; issuer++ { // none hears the others
		ledger := NewLedger(chartCells)
		for range 8 {
			title := Title{Vehicle: uint8(1 + random.IntN(4)), Substitute: random.IntN(3) == 0, Urgent: random.IntN(3) == 0}
			for _, note := range ledger.Grant(title, randomCells(random), allLeft) {
				require.LessOrEqual(t, len(note), care.MaxNote)
				ledger.Note(issuer, note)
				notes = append(notes, sent{issuer, note})
			}
		}
	}
	holders := func() (all []uint8) {
		ledger := NewLedger(chartCells)
		for _, at := range random.Perm(len(notes)) {
			ledger.Note(notes[at].from, notes[at].note)
		}
		require.False(t, ledger.Incomplete())
		for c := range geo.Cell(chartCells) {
			all = append(all, ledger.HolderAmong(c, &[256]bool{1: true, 3: true}).Vehicle)
		}
		return all
	}
	first := holders()
	require.Subset(t, first, []uint8{1, 2, 3, 4})
	for range 5 {
		require.Equal(t, first, holders())
	}
}

func TestASubstituteHoldsWaterOnlyWhileItsOwnerIsUnable(t *testing.T) {
	ledger := NewLedger(chartCells)
	give(ledger, Title{Vehicle: 2}, 0, 1)
	give(ledger, Title{Vehicle: 3, Substitute: true}, 0)
	require.EqualValues(t, 3, ledger.Holder(0).Vehicle)
	require.EqualValues(t, 2, ledger.Holder(1).Vehicle)
	require.True(t, ledger.SetAble(2, true))
	require.EqualValues(t, 2, ledger.Holder(0).Vehicle)
}

func TestANewOwnerDisplacesBothOwnerAndSubstitute(t *testing.T) {
	ledger := NewLedger(chartCells)
	give(ledger, Title{Vehicle: 2}, 0)
	give(ledger, Title{Vehicle: 3, Substitute: true}, 0)
	require.ElementsMatch(t, []uint8{2, 3}, give(ledger, Title{Vehicle: 4}, 0))
	require.EqualValues(t, 4, ledger.Holder(0).Vehicle)
}

func TestAGrantIsIncompleteUntilItsLastNote(t *testing.T) {
	ledger := NewLedger(chartCells)
	notes := ledger.Grant(Title{Vehicle: 2}, randomCells(rand.New(rand.NewPCG(1, 1))), allLeft)
	require.Greater(t, len(notes), 1)
	for i, note := range notes {
		ledger.Note(1, note)
		require.Equal(t, i < len(notes)-1, ledger.IncompleteFor(2))
		require.False(t, ledger.IncompleteFor(3))
	}
}

func TestRunsAreJoinedOnlyAcrossFinishedCells(t *testing.T) {
	left := func(c geo.Cell) int { return map[geo.Cell]int{2: 1, 5: 1, 7: 1, 9: 1}[c] }
	notes := NewLedger(chartCells).Grant(Title{Vehicle: 2, Urgent: true}, []geo.Cell{9, 2, 5}, left)
	require.Equal(t, [][]byte{{0x82, 2, 1, 1, 2, 4, 3, 1}}, notes)
}

func FuzzLedgerNote(f *testing.F) {
	f.Add(NewLedger(chartCells).Grant(Title{Vehicle: 2}, []geo.Cell{3, 4, 9}, allLeft)[0])
	f.Add([]byte{grantNote, 1, 1, 1, 0xff, 0xff, 0xff, 0x7f, 0xff, 0xff, 0xff, 0x7f})
	f.Fuzz(func(t *testing.T, note []byte) {
		ledger := NewLedger(chartCells)
		winner, _ := ledger.Note(1, note)
		for c := range geo.Cell(chartCells) {
			require.Contains(t, []uint8{0, winner}, ledger.Holder(c).Vehicle)
		}
	})
}
