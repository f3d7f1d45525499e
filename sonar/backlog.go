package sonar

import (
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	reckoningDrift = 0.05 // metres of error for each second of dead reckoning
	mostHeld       = 1000 // sightings; a sonar that raises more while its vehicle is lost is raising false alarms
)

// backlog keeps what is detected while the vehicle's position is bad. A sonar may not report an object again, and
// the water round it will be credited when the position is back. So the object is placed by dead reckoning, and
// moved onto the chart then.
type backlog struct {
	track   Track // by dead reckoning, from an unknown origin
	held    []Find
	waiting []detected // made when there was not even a heading
}

type detected struct {
	Detection
	kind  Kind
	mount geo.Vec
	at    time.Duration // of its echo
}

func (b *backlog) hold(frame *geo.Frame, mount Mount, r *Reading, d *Detection) {
	if len(b.held)+len(b.waiting) >= mostHeld {
		return
	}
	if sighting, placed := b.track.Place(frame, mount, r, d); placed {
		b.held = append(b.held, Find{sighting, d.Thumbnail, d.PixelSize})
	} else {
		b.waiting = append(b.waiting, detected{*d, r.Kind, mount.Offset, r.At - mount.Latency - d.Age})
	}
}

// reckon takes a pose by dead reckoning. A vehicle is not steered without one, so the detections that were waiting
// are placed as if it had lain still since.
func (b *backlog) reckon(frame *geo.Frame, pose Pose) {
	b.track.Add(pose)
	b.waiting = slices.DeleteFunc(b.waiting, func(d detected) bool {
		if d.at > pose.At+maxForecast { // the pose is stale
			return false
		}
		d.Age = 0
		if sighting, placed := b.track.Place(frame, Mount{Offset: d.mount}, &Reading{At: pose.At, Kind: d.kind}, &d.Detection); placed {
			sighting.Time = d.at
			b.held = append(b.held, Find{sighting, d.Thumbnail, d.PixelSize})
		}
		return true
	})
}

// release takes a good pose, and appends the held sightings to finds.
func (b *backlog) release(finds []Find, pose *Pose) []Find {
	if len(b.held) == 0 {
		return finds
	}
	reckoned, known := b.track.At(pose.At)
	if !known {
		return finds
	}
	for _, find := range b.held {
		find.Position = find.Position.Add(pose.Position.Sub(reckoned.Position))
		find.Error = math.Hypot(math.Hypot(find.Error, pose.Error), reckoningDrift*(pose.At-find.Time).Seconds())
		finds = append(finds, find)
	}
	b.held = nil
	return finds
}
