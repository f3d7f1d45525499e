package lookout

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	// A vessel's water is closed once it has lain still for longStop, or for shortStop if it is holding the vehicle up.
	// Closing it sooner would break up plans for the sake of a ferry's every call.
	shortStop, longStop = 30 * time.Second, 6 * time.Minute
	// noticeTime is how long a strategy that has stopped may take to see that water has opened.
	noticeTime = 2 * time.Minute
	// routeRoom is how far a closure reaches beyond a ship's water, in metres, so that a route round it is clear.
	routeRoom = 4.0

	// A vehicle that ships have held up for longestWait closes the water ahead of it, and searches elsewhere. It tries
	// again after retryAfter, and gives up on that place after mostTries.
	longestWait = 4 * time.Minute
	retryAfter  = 5 * time.Minute
	mostTries   = 3
	mostBusy    = 64
	// leastGain is how far, in metres, a vehicle must get along its route to count as no longer held up.
	leastGain = 30.0
)

// Closures decides which water a vehicle leaves alone for the time being: that round stopped vessels, and that which
// is so busy that no gap in the traffic comes. With that water closed on its map, the vehicle plans round it like any
// other obstacle, and comes back when it opens.
type Closures struct {
	keepOff float64
	busy    []busyWater

	heldAt    geo.Vec // where the route was barred when the present wait began
	barredAt  geo.Vec // and at heldUntil
	heldSince time.Duration
	heldUntil time.Duration

	noticedBy time.Duration // when the strategy will have seen the water that last opened
	closed    []geo.Band
	passing   []geo.Band // those of closed that are expected to open again
}

type busyWater struct {
	water    geo.Band
	closedAt time.Duration
	tries    int
}

// NewClosures returns one that has closed nothing.
func NewClosures(keepOff float64) *Closures { return &Closures{keepOff: keepOff} }

// HeldUp notes that the vehicle, which is at a position, is giving way because a ship bars its route at a place.
func (c *Closures) HeldUp(now time.Duration, position, barredAt geo.Vec) {
	radius := max(c.keepOff, leastGain)
	if now-c.heldUntil > longestWait/4 || barredAt.Dist(c.heldAt) > 2*radius {
		c.heldAt, c.heldSince = barredAt, now
	}
	if c.heldUntil, c.barredAt = now, barredAt; now-c.heldSince < longestWait {
		return
	}
	c.heldSince = now
	// The water is pushed away from the vehicle, which must not be shut in.
	centre := barredAt.Add(barredAt.Sub(position).Unit().Scale(max(0, radius-barredAt.Dist(position))))
	made := busyWater{geo.Band{Segment: geo.Segment{A: centre, B: centre}, Radius: radius}, now, 1}
	for i := range c.busy {
		if near := &c.busy[i]; near.water.Dist(centre) < 3*radius { // it is all one stretch of busy water
			near.closedAt, made.tries = now, max(made.tries, near.tries+1)
		}
	}
	for i := range c.busy {
		if near := &c.busy[i]; near.closedAt == now {
			near.tries = made.tries
		}
	}
	c.busy = append(c.busy[max(0, len(c.busy)+1-mostBusy):], made)
}

// Update closes and opens water on the map of a vehicle at a position. It tells whether any has opened.
func (c *Closures) Update(now time.Duration, m *coverage.Map, position geo.Vec, stopped []Stopped) (opened bool) {
	c.closed, c.passing = c.closed[:0], c.passing[:0]
	add := func(water geo.Band, lasting bool) {
		if slices.Contains(c.closed, water) || m.Encloses(water, position) && !slices.Contains(m.Closures(), water) {
			return
		}
		if c.closed = append(c.closed, water); !lasting {
			c.passing = append(c.passing, water)
		}
	}
	chart := geo.Box{Max: geo.Vec{X: float64(m.Chart.Cols), Y: float64(m.Chart.Rows)}.Scale(m.Chart.Size)}
	for _, s := range stopped {
		if s.Water.Radius += routeRoom; c.shouldClose(now, m, s) && chart.Overlaps(geo.BoxOf(s.Water.A, s.Water.B).Padded(s.Water.Radius)) {
			add(s.Water, s.Settled)
		}
	}
	for _, busy := range c.busy {
		if lasting := busy.tries >= mostTries; lasting || now-busy.closedAt < retryAfter {
			add(busy.water, lasting)
		}
	}
	opened = slices.ContainsFunc(m.Closures(), func(water geo.Band) bool { return !slices.Contains(c.closed, water) && m.UnsweptIn(water) > 0 })
	if m.SetClosures(c.closed); opened {
		c.noticedBy = now + noticeTime
	}
	return opened
}

func (c *Closures) shouldClose(now time.Duration, m *coverage.Map, s Stopped) bool {
	holdsUp := c.heldUntil == now && s.Water.Dist(c.barredAt) < s.Water.Radius+leastGain/2
	return s.For >= longStop || s.For >= shortStop && holdsUp || slices.Contains(m.Closures(), s.Water)
}

// WorthWaiting tells whether some unsearched water is expected to open, or has only just done so.
func (c *Closures) WorthWaiting(now time.Duration, m *coverage.Map) bool {
	sliver := coverage.SliverSquares * m.Chart.SquareArea()
	return now < c.noticedBy || slices.ContainsFunc(c.passing, func(water geo.Band) bool { return m.UnsweptIn(water) > sliver })
}
