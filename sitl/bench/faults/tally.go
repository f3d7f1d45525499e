package faults

import (
	"fmt"
	"time"

	"github.com/shoal-fleet/shoal/internal/markdown"
)

// Tally sums up the seeds run so far.
type Tally struct {
	Seeds, Violations int

	faults               int
	simulated            time.Duration
	finished, noSurvivor seedCount
	excused              [excuses]seedCount

	closest, closestUnexcused approach
}

// seedCount counts seeds, and remembers the first as an example.
type seedCount struct {
	count int
	first uint64
}

func (c *seedCount) add(seed uint64) {
	if c.count++; c.count == 1 {
		c.first = seed
	}
}

func (c seedCount) row(label string) []string {
	if c.count == 0 {
		return []string{label, "0", ""}
	}
	return []string{label, fmt.Sprint(c.count), fmt.Sprint(c.first)}
}

// approach is the least distance between two hulls' centres, and the seed in which they came so near.
type approach struct {
	metres float64
	seed   uint64
	known  bool
}

func (a *approach) add(metres float64, seed uint64) {
	if !a.known || metres < a.metres {
		*a = approach{metres, seed, true}
	}
}

func (t *Tally) add(o Outcome) {
	t.Seeds, t.faults, t.simulated = t.Seeds+1, t.faults+len(o.plan.Scenario.Faults), t.simulated+o.simulated
	switch {
	case o.Violation != nil:
		t.Violations++
	case o.survivors == 0:
		t.noSurvivor.add(o.Seed())
	default:
		t.finished.add(o.Seed())
	}
	for e, used := range o.excused {
		if used {
			t.excused[e].add(o.Seed())
		}
	}
	if o.Survey != nil {
		t.closest.add(o.closest, o.Seed())
	}
	if o.Survey != nil && !o.excused[driftedIntoHull] {
		t.closestUnexcused.add(o.closest, o.Seed())
	}
}

// Report describes a campaign that took some time on the wall's clock.
func (t Tally) Report(took time.Duration) string {
	table := markdown.Table{{"Outcome", "Seeds", "First"}, t.finished.row("Finished"), t.noSurvivor.row("Unfinished, with no survivor")}
	for e, seeds := range t.excused {
		table.Add(seeds.row("Excused: " + excuse(e).String())...)
	}
	return fmt.Sprintf("%d seeds, %d faults, %.0f simulated hours in %.0f s: %d violations; closest approach %.1f m\n\n%s\n"+
		"The closest approach of all pairs was in seed %d. Among the seeds with no excused touch it was %.1f m, in seed %d.\n",
		t.Seeds, t.faults, t.simulated.Hours(), took.Seconds(), t.Violations, t.closest.metres, table,
		t.closest.seed, t.closestUnexcused.metres, t.closestUnexcused.seed)
}
