package lookout

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	mostTurns = 16
	// leastTurn is the cosine of the least change of course that is remembered.
	leastTurn = 0.94
	// sameTurn is how near, in metres, a vessel must pass to a turn to be expected to make it again.
	sameTurn = 30.0
	// turnNotice is how many seconds before a vessel reaches a turn that its new course is allowed for.
	turnNotice = 120.0
)

// turns are the places where a vessel has changed course. A ferry makes the same ones all day, in both directions.
type turns []turn

type turn struct{ place, before, after geo.Vec }

// learn compares two reports that were some seconds apart.
func (all *turns) learn(from, before, to, after geo.Vec, seconds float64) {
	if seconds <= 0 || before == (geo.Vec{}) || after == (geo.Vec{}) || before.Unit().Dot(after.Unit()) > leastTurn {
		return
	}
	// It held the first velocity for the time that best explains where it ended up.
	change := before.Sub(after)
	held := max(0, min(to.Sub(from).Sub(after.Scale(seconds)).Dot(change)/change.Dot(change), seconds))
	place := from.Add(before.Scale(held))
	all.add(turn{place, before, after})
	all.add(turn{place, after.Scale(-1), before.Scale(-1)})
}

func (all *turns) add(made turn) {
	others := slices.DeleteFunc(*all, func(t turn) bool {
		return t.place.Dist(made.place) < sameTurn && t.before.Unit().Dot(made.before.Unit()) > leastTurn
	})
	*all = append(others[max(0, len(others)+1-mostTurns):], made)
}

// appendExpected adds the course that a ship will take if it makes its next turn again. It may have made that turn
// already, in the seconds since its last report.
func (all turns) appendExpected(ships []steering.Ship, ship steering.Ship, age float64) []steering.Ship {
	speed, soonest, next := ship.Velocity.Len(), turnNotice, turn{}
	if speed == 0 {
		return ships
	}
	for _, t := range all {
		offset, course := t.place.Sub(ship.Position), ship.Velocity.Unit()
		seconds := offset.Dot(course) / speed
		if course.Dot(t.before.Unit()) > leastTurn && math.Abs(course.Cross(offset)) < sameTurn && seconds > -age-sameTurn/speed && seconds < soonest {
			soonest, next = seconds, t
		}
	}
	if soonest == turnNotice {
		return ships
	}
	ship.Position, ship.Velocity, ship.From = next.place.Sub(next.after.Scale(soonest)), next.after, max(0, soonest)
	ship.Ahead, ship.Astern = next.after.Scale(bowTime), geo.Vec{}
	return append(ships, ship)
}
