package tour

import (
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// round is the part of the looks that some water wants which one tour gives it. The water that wants most comes
// first. Where looks are independent a tour gives two, since evenly spaced lanes do that with less track than two
// searches. Otherwise it gives one, and the next tour crosses it.
type round struct {
	later int  // looks that each place is left wanting
	twice bool // the tour gives two looks where they are wanted
}

func nextRound(m *coverage.Map, cells []geo.Cell) round {
	const leastShare = 0.05 // of the water left; less than that is only what earlier rounds have missed
	if m.Wanting(1) == nil {
		return round{}
	}
	squares := func(looks int) (sum float64) {
		for _, c := range cells {
			left := m.LeftBitmap(c)
			left.Keep(m.Wanting(looks).Bitmap(c))
			sum += float64(left.Count())
		}
		return sum
	}
	most := 1
	for least := leastShare * squares(0); most < coverage.MostLooks && squares(most) > least; {
		most++
	}
	if m.NeedsCrossing() {
		return round{later: most - 1}
	}
	return round{later: max(0, most-2), twice: true}
}
