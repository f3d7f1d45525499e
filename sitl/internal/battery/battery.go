// Package battery models a vehicle's battery, and the gauge that reports its charge.
package battery

import (
	"math"
	"time"
)

// electronicsShare is the part of the drain at survey speed that does not depend on speed.
const electronicsShare = 0.1

// Config describes a battery.
type Config struct {
	Endurance time.Duration // at Speed in still water; 0 is for ever
	Speed     float64       // m/s
}

// Battery is one battery. Its faults go when it is replaced.
type Battery struct {
	config Config
	used   float64 // as a fraction of a full charge
	excess float64 // drain beyond the rated, as a share of it

	overreads float64 // the share of the drain that the gauge does not count
	counted   float64 // the part of used that the gauge shows
}

// New returns a full battery.
func New(config Config) *Battery { return &Battery{config: config} }

// Drain runs the vehicle for a time at a speed through the water. The motors' part goes with the cube of that.
func (b *Battery) Drain(span time.Duration, throughWater float64) {
	if b.config.Endurance <= 0 {
		return
	}
	ratio := throughWater / b.config.Speed
	drain := (electronicsShare + (1-electronicsShare)*ratio*ratio*ratio) * (1 + b.excess) * span.Seconds() / b.config.Endurance.Seconds()
	b.used += drain
	b.counted += drain * (1 - b.overreads)
}

// Charge returns the fraction that is really left.
func (b *Battery) Charge() float64 { return max(0, 1-b.used) }

// Flat tells whether nothing is left.
func (b *Battery) Flat() bool { return b.used >= 1 }

// Percent returns what the gauge shows.
func (b *Battery) Percent() int8 { return int8(math.Round(100 * max(0, 1-b.counted))) }

// Replace puts in a full battery.
func (b *Battery) Replace() { *b = Battery{config: b.config} }

// Lose takes away a share of a full charge, and the gauge shows that.
func (b *Battery) Lose(share float64) { b.used, b.counted = b.used+share, b.counted+share }

// Weaken makes the battery drain faster than it is rated to, by a share.
func (b *Battery) Weaken(share float64) { b.excess = share }

// Overread makes the gauge miss a share of the drain from now on. With 1, it sticks.
func (b *Battery) Overread(share float64) { b.overreads = share }
