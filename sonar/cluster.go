package sonar

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"time"
)

// A vehicle reports an object once a pass, so two of its sightings this close in time and heading are
// of two objects, however near each other they lie. A tracker may report one object many times.
const (
	passTime = 5 * time.Second
	passTurn = math.Pi / 6
)

func onePass(a, b *Sighting) bool {
	return a.ID.Vehicle == b.ID.Vehicle && a.Kind == b.Kind && a.Kind != Tracker &&
		(a.Time-b.Time).Abs() <= passTime &&
		math.Abs(math.Remainder(a.Heading-b.Heading, 2*math.Pi)) <= passTurn
}

// overlap tells whether the error circles of two sightings meet.
func overlap(a, b *Sighting) bool {
	apart, reach := a.Position.Sub(b.Position), a.Error+b.Error
	return apart.Dot(apart) <= reach*reach
}

// compareSightings is a total order. A sighting made in knowledge of another comes after it whatever
// the two clocks say, so it never takes over the contact's id.
func compareSightings(a, b Sighting) int {
	order := cmp.Or(cmp.Compare(a.Look, b.Look), cmp.Compare(a.Time, b.Time), cmp.Compare(a.ID.Number(), b.ID.Number()))
	if order != 0 {
		return order
	}
	return bytes.Compare(a.Append(nil), b.Append(nil))
}

// cluster is the sightings, by index, that are so far taken to be of one object.
type cluster struct {
	members []int
	place   estimate
}

// partition splits sightings into contacts. It joins the likeliest pairs first, and only while the fused
// positions still agree, so a chain of sightings does not tie two objects together. The result depends
// on the set of sightings alone. It sorts them in place.
func partition(sightings []Sighting) []Contact {
	slices.SortFunc(sightings, compareSightings)
	clusterOf := make([]*cluster, len(sightings))
	for i, s := range sightings {
		clusterOf[i] = &cluster{[]int{i}, estimateOf(s)}
	}
	for _, pair := range likelyPairs(sightings) {
		a, b := clusterOf[pair.a], clusterOf[pair.b]
		if a == b || !agree(a, b, sightings) {
			continue
		}
		a.members, a.place = append(a.members, b.members...), a.place.with(b.place)
		for _, i := range b.members {
			clusterOf[i] = a
		}
	}
	var contacts []Contact
	for i, c := range clusterOf {
		if slices.Sort(c.members); c.members[0] != i {
			continue
		}
		own := make([]Sighting, len(c.members))
		for k, member := range c.members {
			own[k] = sightings[member]
		}
		contacts = append(contacts, fuse(own, c.place))
	}
	return contacts
}

type pair struct {
	a, b  int
	apart float64 // as a fraction of the two errors
}

func likelyPairs(sightings []Sighting) []pair {
	var pairs []pair
	for i := range sightings {
		for j := range i {
			if a, b := &sightings[i], &sightings[j]; overlap(a, b) {
				pairs = append(pairs, pair{j, i, a.Position.Dist(b.Position) / (a.Error + b.Error)})
			}
		}
	}
	slices.SortStableFunc(pairs, func(p, q pair) int { return cmp.Compare(p.apart, q.apart) })
	return pairs
}

func agree(a, b *cluster, sightings []Sighting) bool {
	if a.place.position().Dist(b.place.position()) > a.place.radius()+b.place.radius() {
		return false
	}
	for _, i := range a.members {
		for _, j := range b.members {
			if onePass(&sightings[i], &sightings[j]) {
				return false
			}
		}
	}
	return true
}
