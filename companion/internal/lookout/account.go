package lookout

import (
	"slices"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// mostAccounted bounds what false AIS reports could add to the logs in one run.
const mostAccounted = 200

// Account tells the fleet's logs which water a vehicle has finished without, because other vessels kept it closed.
// The results need that to tell such water from water that was missed. Nothing else about vessels is logged.
type Account struct {
	standing []geo.Band
	logged   int
}

// Update returns the records that bring the logs up to date with a map's closures.
func (a *Account) Update(seconds int, m *coverage.Map, finished bool) (records []record.Closure) {
	a.standing = slices.DeleteFunc(a.standing, func(water geo.Band) bool {
		opened := !slices.Contains(m.Closures(), water)
		if opened {
			records = append(records, record.Closure{Time: seconds, Water: water, Opened: true})
		}
		return opened
	})
	for _, water := range m.Closures() {
		if finished && a.logged < mostAccounted && !slices.Contains(a.standing, water) && m.UnsweptIn(water) > 0 {
			a.standing, a.logged = append(a.standing, water), a.logged+1
			records = append(records, record.Closure{Time: seconds, Water: water})
		}
	}
	return records
}
