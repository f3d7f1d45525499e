// Package baseline holds the strategies that the CARE paper compares: CARE itself, non-cooperative,
// first-responder, and Brick and Mortar. They keep to the published methods, and add only what is needed
// to run on real shores and radios. docs/paper.md lists those additions.
//
// As in the paper, to "task" a cell is to search it, and a task is a rectangle of cells.
package baseline

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
)

// The strategies' names.
const (
	CARE           = "care"
	FirstResponder = "first-responder"
	NonCooperative = "non-coop"
	BrickAndMortar = "brick-mortar"
)

// Names lists the strategies.
func Names() []string { return []string{CARE, FirstResponder, NonCooperative, BrickAndMortar} }

// Options set up one vehicle's strategy.
type Options struct {
	Seed uint64
	// Tasks is how many rectangles the area is cut into, and FirstTask is the one that this vehicle
	// begins with. If Tasks is 0, there is one for each vehicle, taken in order of id.
	Tasks, FirstTask int
	// Lanes has each rectangle searched by the default strategy's planner in place of ε*. That is not the paper's
	// method: it is for measuring planning and sharing apart. Brick and Mortar ignores it.
	Lanes bool
}

// New returns the named strategy, or false if there is none of that name.
func New(name string, options Options) (care.Strategy, bool) {
	switch name {
	case CARE, FirstResponder, NonCooperative:
		return &taskStrategy{method: name, options: options, job: noJob}, true
	case BrickAndMortar:
		return newBrickAndMortar(), true
	}
	return nil, false
}

// idleInterval is how long a vehicle with nothing to do waits, if it has no news, before it looks over the
// whole map again.
func idleInterval(situation *care.Situation) float64 {
	if othersWorking(situation) {
		return 5 * cellTime(situation)
	}
	return 2 * mapDelay
}

func othersWorking(situation *care.Situation) bool {
	return slices.ContainsFunc(situation.Peers, func(p care.Peer) bool { return p.Able && p.State == care.Working })
}
