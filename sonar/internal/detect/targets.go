package detect

import (
	"maps"
	"time"

	orbgeo "github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/sonar"
)

const (
	targetMemory = 30 * time.Second // a number not heard for this long is a new sighting
	targetMoved  = 10.0             // metres; so is one that turns up elsewhere
	mostTargets  = 1024
)

// targets thins a tracker's repeated reports, by target number, to one sighting each.
type targets map[int]heardTarget

type heardTarget struct {
	heard time.Duration
	sonar.Detection
}

func (t targets) take(at time.Duration, target *sonar.Target) []find {
	d := target.Detection
	d.Reported = true
	old, known := t[target.Number]
	if known && at-old.heard <= targetMemory && d.Confidence <= old.Confidence && !moved(&old.Detection, &d) {
		old.heard = at
		t[target.Number] = old
		return nil
	}
	if len(t) >= mostTargets {
		maps.DeleteFunc(t, func(_ int, old heardTarget) bool { return at-old.heard > targetMemory })
	}
	if len(t) < mostTargets || known {
		remembered := heardTarget{at, d}
		remembered.Thumbnail = nil
		t[target.Number] = remembered
	}
	return []find{{at, d}}
}

// moved can tell only of targets placed on the earth: the others move as the vehicle does.
func moved(old, now *sonar.Detection) bool {
	return old.Reference == sonar.OnEarth && now.Reference == sonar.OnEarth &&
		orbgeo.Distance(old.Position, now.Position) > targetMoved
}
