// Package lookout turns the tracks of other vessels into what steering and planning need: the ships to keep clear of,
// with the turns that each is expected to make, and the water that is closed for the time being.
package lookout

import (
	"cmp"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	// mostShips bounds the work of a step, however many vessels there are.
	mostShips = 16
	// lookAhead is how many seconds ahead a vessel must be able to matter.
	lookAhead = 300.0
	// slowest is the speed, in m/s, below which a vessel counts as stopped. One at anchor swings about that fast.
	slowest = 0.3
	// unknownLength is assumed, in metres, until a vessel has told its size.
	unknownLength = 30.0
	// fixError is added to every berth, in metres, for the errors in both positions and in steering.
	fixError = 3.0

	// The seconds of its run by which a vessel's water is drawn out ahead and astern.
	bowTime, sternTime = 25.0, 40.0
	// A vessel that has only just stopped may leave at any moment. Its water is drawn out by departureTime of its last
	// run, both ways. One that has not been seen to move is given departureRoom metres more all round.
	departureTime, departureRoom = 32.0, 25.0
	// settleTime is how long a vessel must lie still to be taken as anchored or moored.
	settleTime = 10 * time.Minute
	// swingRoom is how far a stopped vessel may move, in metres, before it is given a new place.
	swingRoom = 4.0
)

// Config describes the vehicle.
type Config struct {
	ID             uint8
	KeepOff, Speed float64
}

// Lookout follows the vessels near one vehicle.
type Lookout struct {
	config  Config
	vessels map[traffic.ID]*vessel

	ships   []steering.Ship
	stopped []Stopped
}

// Stopped is the water round a vessel that is not under way.
type Stopped struct {
	Water   geo.Band
	For     time.Duration
	Settled bool // it is not expected to leave
}

// vessel is what is remembered of a track.
type vessel struct {
	place, velocity geo.Vec // in its latest report
	reportedAt      time.Duration
	listedAt        time.Duration

	lastRun   geo.Vec // its velocity when it was last under way at speed
	restPlace geo.Vec
	stoppedAt time.Duration
	turns     turns
}

// New returns a lookout that has seen nothing.
func New(config Config) *Lookout { return &Lookout{config: config, vessels: map[traffic.ID]*vessel{}} }

// Update takes the tracks, nearest first. Its results are valid until the next call.
func (l *Lookout) Update(now time.Duration, frame *geo.Frame, position geo.Vec, tracks []traffic.Track) ([]steering.Ship, []Stopped) {
	l.ships, l.stopped = l.ships[:0], l.stopped[:0]
	for i := range tracks {
		track := &tracks[i]
		if track.ID.Sighted() == l.config.ID { // steering follows that one itself
			continue
		}
		v := l.remember(now, frame, track)
		ship := l.shipOf(now, v, track)
		if !ship.Sighted && ship.Velocity == (geo.Vec{}) && len(l.stopped) < 4*mostShips {
			water := geo.Band{Segment: geo.Segment{A: ship.Position.Add(ship.Astern), B: ship.Position.Add(ship.Ahead)}, Radius: ship.Berth}
			l.stopped = append(l.stopped, Stopped{water, now - v.stoppedAt, now-v.stoppedAt >= settleTime})
		}
		l.ships = v.turns.appendExpected(append(l.ships, ship), ship, (now - v.reportedAt).Seconds())
	}
	for id, v := range l.vessels {
		if v.listedAt != now {
			delete(l.vessels, id)
		}
	}
	l.ships = slices.DeleteFunc(l.ships, func(s steering.Ship) bool { return l.soonest(&s, position) > lookAhead })
	slices.SortStableFunc(l.ships, func(a, b steering.Ship) int { return cmp.Compare(l.soonest(&a, position), l.soonest(&b, position)) })
	return l.ships[:min(len(l.ships), mostShips)], l.stopped
}

// soonest returns the least seconds in which the vehicle could be in a ship's water.
func (l *Lookout) soonest(s *steering.Ship, position geo.Vec) float64 {
	return (s.Position.Dist(position) - s.Berth - s.Astern.Len()) / (s.Velocity.Len() + l.config.Speed)
}

func (l *Lookout) remember(now time.Duration, frame *geo.Frame, track *traffic.Track) *vessel {
	place, velocity := frame.ToLocal(track.Position), frame.FromEastNorth(track.Velocity)
	if velocity.Len() < slowest {
		velocity = geo.Vec{}
	}
	v, known := l.vessels[track.ID]
	if !known {
		v = &vessel{place: place, velocity: velocity, reportedAt: track.At, restPlace: place, stoppedAt: now}
		l.vessels[track.ID] = v
	}
	if v.listedAt = now; track.ID.Sighted() == 0 {
		v.turns.learn(v.place, v.velocity, place, velocity, (track.At - v.reportedAt).Seconds())
	}
	v.place, v.velocity, v.reportedAt = place, velocity, track.At
	if velocity != (geo.Vec{}) {
		v.lastRun, v.stoppedAt = velocity, now
	}
	if velocity != (geo.Vec{}) || place.Dist(v.restPlace) > swingRoom {
		v.restPlace = place
	}
	return v
}

func (l *Lookout) shipOf(now time.Duration, v *vessel, track *traffic.Track) steering.Ship {
	const mostDoubt = 150.0 // metres
	age, length := (now - v.reportedAt).Seconds(), 2*cmp.Or(max(track.Bow, track.Stern), unknownLength/2)
	ship := steering.Ship{
		Position: v.place.Add(v.velocity.Scale(age)), Velocity: v.velocity, Length: length, Berth: length/2 + l.config.KeepOff + fixError,
		Doubt: min(2*age*v.lastRun.Len(), mostDoubt), Sighted: track.ID.Sighted() != 0,
	}
	switch {
	case v.velocity != geo.Vec{}:
		ship.Ahead, ship.Astern = v.velocity.Scale(bowTime), v.velocity.Scale(-sternTime)
	case now-v.stoppedAt >= settleTime:
		ship.Position, ship.Berth, ship.Doubt = v.restPlace, ship.Berth+swingRoom, 0
	case v.lastRun == geo.Vec{}:
		ship.Position, ship.Berth = v.restPlace, ship.Berth+departureRoom
	default:
		ship.Position, ship.Ahead, ship.Astern = v.restPlace, v.lastRun.Scale(departureTime), v.lastRun.Scale(-departureTime)
	}
	return ship
}
