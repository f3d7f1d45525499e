package nmea

import (
	"slices"

	"github.com/shoal-fleet/shoal/sonar"
)

// datum is the level that a depth is measured from. The higher ones have the higher numbers.
type datum uint8

const (
	keel datum = iota
	transducer
	surface
)

// source is one instrument's sentences of one type.
type source struct {
	address string // such as "SDDBT"
	datum   datum
}

const (
	metresPerFoot   = 0.3048
	metresPerFathom = 1.8288
	deepestSea      = 11_000 // metres
	deepestDraught  = 30     // metres

	mostMissed   = 3 // depths that another source gives before it replaces one that has fallen silent
	draughtsKept = 9
	mostSources  = 64
)

// inMetres returns the first of the depths that is given, or 0.
func inMetres(metres, feet, fathoms float64) float64 {
	for _, depth := range []float64{metres, feet * metresPerFoot, fathoms * metresPerFathom} {
		if depth > 0 && depth < deepestSea {
			return depth
		}
	}
	return 0
}

// depths makes one series of soundings from all the depth sentences in a stream.
//
// An instrument often sends each sounding several times, from different datums. Mixing those would look like a very
// rough seabed, so one source is followed: the first that measures from the transducer, or else the first of any kind.
// The others show how far its datum is below the surface, and take over if it stops giving depths.
type depths struct {
	followed source
	latest   float64         // its last depth
	missed   map[source]int  // the depths that each other source has given since then
	tried    map[source]bool // the sources that have been followed

	datum    datum     // the highest that the followed source has been related to
	draughts []float64 // recent distances from there down to the source's own datum
}

// take returns an empty ping for a sentence that is not from the followed source. The offset is DPT's: positive from
// the surface to the transducer, and negative from the keel.
func (d *depths) take(from source, depth, offset float64) sonar.Ping {
	level := from.datum
	if offset > 0 && offset <= deepestDraught {
		level = surface
	} else {
		offset = 0
	}
	if from != d.followed && depth > 0 {
		repeated := d.latest > 0 && d.missed[from] == 0 // the followed source has just given this sounding
		if !d.prefers(from) {
			if d.latest > 0 && level > d.followed.datum {
				d.relate(level, depth+offset-d.latest)
			}
			return sonar.Ping{}
		}
		if d.follow(from, depth); repeated {
			return sonar.Ping{}
		}
	}
	switch {
	case from != d.followed && d.followed != source{}:
		return sonar.Ping{}
	case depth == 0:
		d.latest = 0
		return sonar.Ping{Sounding: &sonar.Sounding{Confidence: 1}}
	case offset > 0:
		d.relate(surface, offset)
	}
	d.latest = depth
	clear(d.missed)
	return sonar.Ping{Sounding: &sonar.Sounding{Range: depth, Confidence: 1, Draught: d.draught()}}
}

// prefers counts a depth from another source, and tells whether to follow that one from now on.
func (d *depths) prefers(other source) bool {
	if d.missed == nil || len(d.missed)+len(d.tried) > mostSources {
		d.missed, d.tried = map[source]int{}, map[source]bool{}
	}
	d.missed[other]++
	better := other.datum == transducer && d.followed.datum != transducer && !d.tried[other]
	return d.followed == source{} || better || d.missed[other] >= mostMissed
}

func (d *depths) follow(from source, depth float64) {
	d.followed, d.latest, d.tried[from] = from, depth, true
	d.datum, d.draughts = from.datum, nil
}

// relate notes how far the followed source's datum is below a higher one.
func (d *depths) relate(higher datum, distance float64) {
	if higher < d.datum || distance < 0 || distance > deepestDraught {
		return
	}
	if higher > d.datum {
		d.datum, d.draughts = higher, nil
	}
	d.draughts = append(d.draughts[max(len(d.draughts)+1-draughtsKept, 0):], distance)
}

// draught is a median, since two sentences may be of different soundings.
func (d *depths) draught() float64 {
	if len(d.draughts) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(d.draughts))[len(d.draughts)/2]
}

func (d *depths) notes() []string {
	if d.followed == (source{}) || d.datum == surface {
		return nil
	}
	name := [...]string{keel: "keel", transducer: "transducer"}[d.datum]
	return []string{"depths are below the " + name + ": the log does not say how far that is below the surface"}
}
