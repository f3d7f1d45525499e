package radio

import (
	"math/rand/v2"
	"slices"
	"sort"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// A radio buffers as many bytes as a SiK does, or this many frames if its frames are limited.
const (
	bufferBytes  = 1850
	bufferFrames = 8
)

// Delivery is one frame's arrival at one radio. All its receivers are given the same Frame.
type Delivery[Frame any] struct {
	From, To uint8
	Frame    Frame
}

// Channel carries frames of any type among radios. One frame is on the air at a time, however far
// apart the senders are, and the rest wait their turn in their radios' buffers. If the model's frames collide, it is
// LoRa instead: each radio sends when it likes, and hears nothing while it or a second radio in range is sending.
type Channel[Frame any] struct {
	model      Model
	random     *rand.Rand
	byID       [256]*transceiver
	radios     []*transceiver
	freeAt     time.Duration         // when the last frame accepted will have left the air
	inTransit  []transmission[Frame] // in order of arrival
	deliveries []Delivery[Frame]
}

type transceiver struct {
	id       uint8
	position geo.Vec
	on       bool
	sent     int64
	dropped  int
	buffer   []buffered
	air      airLog // kept only where frames collide
	fading   bool   // in a burst of loss
	changeAt time.Duration
}

type buffered struct {
	size  int
	until time.Duration
}

type transmission[Frame any] struct {
	from    *transceiver
	onAir   span
	arrives time.Duration
	frame   Frame
}

// New returns a channel with no radios on it. The model must be valid.
func New[Frame any](model Model, seed uint64) *Channel[Frame] {
	return &Channel[Frame]{model: model, random: rand.New(rand.NewPCG(seed, 0x7261_6469_6f))}
}

// Place moves a radio. The first call for an id adds the radio, switched on.
func (c *Channel[Frame]) Place(id uint8, position geo.Vec) { c.radio(id).position = position }

// Power switches a radio on or off. Switching it off loses the frames still in its buffer.
func (c *Channel[Frame]) Power(now time.Duration, id uint8, on bool) {
	radio := c.radio(id)
	if radio.on && !on {
		radio.buffer = nil
		c.inTransit = slices.DeleteFunc(c.inTransit, func(f transmission[Frame]) bool { return f.from == radio && f.onAir.to > now })
	}
	radio.on = on
}

// setLoss changes the model's Loss from now on.
func (c *Channel[Frame]) setLoss(loss float64) { c.model.Loss = loss }

// Send broadcasts a frame that takes size bytes on the air, framing included. It returns false if
// the radio is off, the frame too long, the buffer full or the duty limit reached.
func (c *Channel[Frame]) Send(now time.Duration, from uint8, size int, frame Frame) bool {
	radio := c.radio(from)
	if !radio.on {
		return false
	}
	if c.model.MaxFrame > 0 && size > c.model.MaxFrame || radio.waiting(now)+size > c.capacity() {
		radio.dropped++
		return false
	}
	onAir, allowed := c.book(now, radio, size)
	if !allowed {
		radio.dropped++
		return false
	}
	radio.sent += int64(size)
	radio.buffer = append(radio.buffer, buffered{size: size, until: onAir.to})
	c.schedule(radio, onAir, frame)
	if c.chance(c.model.Repeat) {
		c.schedule(radio, onAir, frame)
	}
	return true
}

// book decides when a frame is on the air.
func (c *Channel[Frame]) book(now time.Duration, radio *transceiver, size int) (onAir span, allowed bool) {
	if c.model.Collides {
		onAir.from = max(radio.air.freeAt(), now+time.Duration(c.random.Int64N(int64(serialLag))))
		onAir.to = onAir.from + loraAirtime(size)
		return onAir, radio.air.add(onAir, c.model.Duty)
	}
	onAir.from = max(c.freeAt, now)
	// Whole microseconds, so that an ideal channel takes no time at all.
	onAir.to = onAir.from + time.Duration(float64(size)*1e6/c.model.BytesPerSecond)*time.Microsecond
	c.freeAt = onAir.to
	return onAir, true
}

func (c *Channel[Frame]) collided(f *transmission[Frame], at *transceiver) bool {
	return c.model.Collides && slices.ContainsFunc(c.radios, func(other *transceiver) bool {
		return other != f.from && other.air.overlaps(f.onAir) && c.inRange(other, at)
	})
}

func (c *Channel[Frame]) inRange(a, b *transceiver) bool {
	return c.model.Range == 0 || a.position.Dist(b.position) <= c.model.Range
}

// Deliver returns the frames that have arrived by now. The slice is valid until the next call.
func (c *Channel[Frame]) Deliver(now time.Duration) []Delivery[Frame] {
	c.deliveries = c.deliveries[:0]
	arrived := 0
	for ; arrived < len(c.inTransit) && c.inTransit[arrived].arrives <= now; arrived++ {
		f := &c.inTransit[arrived]
		for _, to := range c.radios {
			if to != f.from && to.on && c.reaches(f.arrives, f.from, to) && !c.collided(f, to) {
				c.deliveries = append(c.deliveries, Delivery[Frame]{From: f.from.id, To: to.id, Frame: f.frame})
			}
		}
	}
	c.inTransit = slices.Delete(c.inTransit, 0, arrived)
	return c.deliveries
}

// BytesSent returns the bytes that a radio has put on the air.
func (c *Channel[Frame]) BytesSent(id uint8) int64 { return c.radio(id).sent }

// Dropped returns how many frames a radio has refused as too long, too many, or beyond its duty limit.
func (c *Channel[Frame]) Dropped(id uint8) int { return c.radio(id).dropped }

// txBuf returns the percentage of a radio's buffer that is free, as RADIO_STATUS reports it.
func (c *Channel[Frame]) txBuf(now time.Duration, id uint8) uint8 {
	return uint8(100 - 100*c.radio(id).waiting(now)/c.capacity())
}

func (c *Channel[Frame]) radio(id uint8) *transceiver {
	if c.byID[id] == nil {
		c.byID[id] = &transceiver{id: id, on: true, fading: true} // the first change ends the burst, at time 0
		c.radios = append(c.radios, c.byID[id])
	}
	return c.byID[id]
}

func (c *Channel[Frame]) capacity() int {
	if c.model.MaxFrame > 0 {
		return bufferFrames * c.model.MaxFrame
	}
	return bufferBytes
}

func (c *Channel[Frame]) schedule(from *transceiver, onAir span, frame Frame) {
	f := transmission[Frame]{from: from, onAir: onAir, arrives: onAir.to + c.model.Delay, frame: frame}
	if c.model.Jitter > 0 {
		f.arrives += time.Duration(c.random.Int64N(int64(c.model.Jitter)))
	}
	at := sort.Search(len(c.inTransit), func(i int) bool { return c.inTransit[i].arrives > f.arrives })
	c.inTransit = slices.Insert(c.inTransit, at, f)
}

func (c *Channel[Frame]) reaches(now time.Duration, from, to *transceiver) bool {
	if !c.inRange(from, to) {
		return false
	}
	if slices.Contains(c.model.OneWay, Pair{From: to.id, To: from.id}) {
		return false
	}
	for i := range c.model.Partitions {
		if c.model.Partitions[i].cuts(now, from.id, to.id) {
			return false
		}
	}
	return !c.fades(now, to) && !c.chance(c.model.Loss)
}

// fades follows a receiver in and out of bursts of loss, each from none to twice the mean length.
func (c *Channel[Frame]) fades(now time.Duration, to *transceiver) bool {
	if c.model.BurstLoss == 0 {
		return false
	}
	for to.changeAt <= now {
		to.fading = !to.fading
		mean := float64(c.model.Burst)
		if !to.fading {
			mean *= (1 - c.model.BurstLoss) / c.model.BurstLoss
		}
		to.changeAt += 1 + time.Duration(min(2*mean*c.random.Float64(), 1e18))
	}
	return to.fading
}

func (c *Channel[Frame]) chance(p float64) bool { return p > 0 && c.random.Float64() < p }

// waiting returns the bytes that have yet to leave the radio.
func (t *transceiver) waiting(now time.Duration) int {
	t.buffer = slices.DeleteFunc(t.buffer, func(b buffered) bool { return b.until <= now })
	total := 0
	for _, b := range t.buffer {
		total += b.size
	}
	return total
}
