package sortie

import (
	"math"
	"slices"
)

// One crew serves the whole fleet, so vehicles come home one at a time where that costs little. They choose in order
// of id. Each takes the latest time that its battery allows and that leaves the crew free, and gives it up if the
// charge that it would bring home unused might cost it another sortie.

// freeSlot returns the latest time, up to a limit, that is a whole swap away from every booked one.
func freeSlot(latest int, booked []int, swap int) int {
	for _, taken := range slices.Backward(slices.Sorted(slices.Values(booked))) {
		if taken-swap < latest && latest < taken+swap {
			latest = taken - swap
		}
	}
	return latest
}

// isCheap tells whether a vehicle can leave some effort unused. It must expect to finish in as many sorties. That
// estimate is rough, so the share of a further call at home that it risks must also be small beside the work left.
func isCheap(unused float64, in Input, swap int) bool {
	const (
		overrun    = 1.1  // how much longer than planned the work may take
		mostUnused = 0.1  // of a battery
		mostRisked = 0.02 // of the work left
	)
	batteries := func(work, left float64) float64 { return math.Ceil((work*in.Load - left) / in.Usable) }
	needed := batteries(in.WorkLeft, in.Left)
	share, call := unused/in.Usable, 2*float64(swap) // the trip takes about as long as the change
	return share <= mostUnused && share*call <= mostRisked*in.WorkLeft && needed > 0 && batteries(overrun*in.WorkLeft, in.Left-unused) == needed
}
