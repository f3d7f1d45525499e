package faults

import (
	"fmt"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
)

const (
	// rest is how long a finished vehicle must have lain still for its run to be over.
	rest = 10 * time.Second
	// leastCoverage is the share of the certainly searchable water that a finished survey has really swept.
	leastCoverage = 0.99
)

// ending is the state of waiting for the survivors to finish and agree.
type ending struct {
	calm, deadline time.Duration // from the start
	settled        bool
}

// newEnding allows, after the last fault, for one vehicle to search the whole lake five times, and for a
// hundred kilobytes of talk.
func newEnding(sim *sitl.Simulation, calm time.Duration) ending {
	alone := sim.Area.SurveyM2() / (sim.Truth.Size * sim.Settings.Speed)
	allowed := time.Duration(5*alone+100_000/sim.Radio.BytesPerSecond)*time.Second + 15*time.Minute
	return ending{calm: calm, deadline: calm + allowed}
}

func (c *checker) over() bool { return c.settled || c.violation != nil }

// survivors returns the vehicles that are alive and that no fault has put ashore, or all but.
func (c *checker) survivors() []*sitl.Vehicle {
	return slices.DeleteFunc(slices.Clone(c.sim.Fleet), func(v *sitl.Vehicle) bool {
		return v.Lost != "" || c.states[v.ID-1].stranded || c.states[v.ID-1].cornered
	})
}

func (c *checker) watchEnding() {
	if !c.sim.Started() || c.sim.Elapsed() <= c.calm+recovery {
		return
	}
	promise, detail := c.unsettled(c.survivors())
	if c.settled = promise == ""; !c.settled && c.sim.Elapsed() >= c.deadline {
		c.fail(promise, "%s", detail)
	}
}

// unsettled returns the promise that has yet to be kept, if there is one, and what is lacking.
func (c *checker) unsettled(survivors []*sitl.Vehicle) (Promise, string) {
	for _, v := range survivors {
		switch cause := v.Status().Verdict.Cause; {
		case v.Core == nil || cause == safety.None:
			return Completion, fmt.Sprintf("vehicle %d is still at work, at %s", v.ID, place(v.Pilot.Truth().Position))
		case cause != safety.Finished:
			return Completion, fmt.Sprintf("vehicle %d has not finished: %s, at %s", v.ID, cause, place(v.Pilot.Truth().Position))
		case c.sim.Now()-c.states[v.ID-1].movedAt < rest:
			return Completion, fmt.Sprintf("vehicle %d has not come to rest, at %s", v.ID, place(v.Pilot.Truth().Position))
		}
	}
	for _, v := range survivors {
		for _, other := range survivors {
			if v == other || c.outOfRange(v, other) {
				continue
			}
			if promise, detail := c.lacks(v, other); promise != "" {
				return promise, detail
			}
		}
	}
	return "", ""
}

// outOfRange tells whether two vehicles lie out of each other's radio range. At the end of a survey that means
// that a wreck has barred the way home, and the partition will never heal.
func (c *checker) outOfRange(a, b *sitl.Vehicle) bool {
	return c.sim.Radio.Range > 0 && a.Pilot.Truth().Position.Dist(b.Pilot.Truth().Position) > c.sim.Radio.Range
}

// lacks compares what one vehicle knows with what another does.
func (c *checker) lacks(v, other *sitl.Vehicle) (Promise, string) {
	for i, target := range c.sim.TargetField.Targets {
		if c.states[other.ID-1].knows[i] && !c.states[v.ID-1].knows[i] {
			return ContactsKept, fmt.Sprintf("vehicle %d lacks the target at %s, which vehicle %d knows of", v.ID, place(target), other.ID)
		}
	}
	mine, theirs := v.Core.FleetState().Map.Unswept(), other.Core.FleetState().Map.Unswept()
	for cell := range geo.Cell(mine.Len()) {
		if *mine.Bitmap(cell) != *theirs.Bitmap(cell) {
			return Agreement, fmt.Sprintf("the maps of vehicles %d and %d differ about %s", v.ID, other.ID, place(mine.Centre(cell)))
		}
	}
	return "", ""
}

// judgeResults checks what the operator is given at the end, which comes from every journal, the dead's too.
func (c *checker) judgeResults(survey *results.Survey) {
	if c.violation != nil {
		return
	}
	unswept := c.sim.FleetState(c.sim.Logs()).Map.Unswept()
	c.auditClaims("the union of the journals", unswept)
	c.auditReportedContacts(survey, unswept)

	survivors, settings := c.survivors(), c.sim.Settings
	var afloat []geo.Vec
	for _, v := range c.sim.Fleet {
		if position := v.Pilot.Truth().Position; slices.Contains(survivors, v) {
			afloat = append(afloat, position)
		} else {
			c.water.obstruct(geo.Segment{A: position, B: position}, settings.HullRadius, settings.Standoff+elbowRoom)
		}
	}
	searchable, missed, example := c.water.searchable(afloat, settings.Standoff, elbowRoom), 0, geo.Vec{}
	for _, i := range searchable {
		if p := c.water.point(i); !c.swept.has(p) {
			missed, example = missed+1, p
		}
	}
	// Parted vehicles each spend the whole allowance for slivers.
	apart := slices.ContainsFunc(survivors, func(v *sitl.Vehicle) bool { return c.outOfRange(v, survivors[0]) })
	switch {
	case float64(missed) > (1-leastCoverage)*float64(len(searchable)):
		c.fail(Completion, "they stopped with %.1f%% of the water in their reach unswept, as at %s",
			100*float64(missed)/float64(len(searchable)), place(example))
	case len(survivors) > 0 && !survey.Summary.Complete && !apart:
		c.fail(Completion, "they stopped, but the results call the survey incomplete")
	}
}
