// Package radio models the channels that a fleet talks over: their airtime, range, loss and delay.
//
// It is deterministic, does no I/O and reads no clock. Radios are named by their mesh node ids.
package radio

import (
	"fmt"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Model describes a channel. The zero value of each field after Star means no such fault.
type Model struct {
	mesh.Profile      // what the channel carries; give the same to each mesh node
	Star         bool // each vehicle has a channel of its own to the shore, and hears no other vehicle

	Range      float64       // metres
	Loss       float64       // the chance that one receiver misses one frame
	BurstLoss  float64       // the share of the time for which a receiver hears nothing, in bursts
	Burst      time.Duration // the mean length of such a burst
	Jitter     time.Duration // the most that is added to a frame's delay, which reorders frames
	Repeat     float64       // the chance that a frame arrives twice
	Partitions []Partition
	OneWay     []Pair // pairs of radios between which frames pass in one direction only
}

// Pair is a direction between two radios.
type Pair struct{ From, To uint8 }

// Preset returns the model of the given name: ideal, sik, star, lora or acoustic.
func Preset(name string) (Model, error) {
	switch name {
	case "ideal":
		return Model{Profile: mesh.Profile{BytesPerSecond: 1e9}}, nil
	case "star":
		pair, _ := mesh.NamedProfile("sik")
		return Model{Profile: pair, Star: true}, nil
	case "sik", "lora", "acoustic":
		profile, _ := mesh.NamedProfile(name)
		return Model{Profile: profile}, nil
	}
	return Model{}, fmt.Errorf("unknown radio %q: choose ideal, sik, star, lora or acoustic", name)
}

// StationLinks returns the links that a shore station has to a fleet of the given size.
func (m Model) StationLinks(vehicles int) []mesh.Profile {
	if m.Star {
		return slices.Repeat([]mesh.Profile{m.Profile}, vehicles)
	}
	return []mesh.Profile{m.Profile}
}

// Validate names the first setting that makes no sense.
func (m Model) Validate() error {
	switch {
	case !(m.BytesPerSecond > 0):
		return fmt.Errorf("the radio's rate must be positive, not %v", m.BytesPerSecond)
	case !(m.Range >= 0):
		return fmt.Errorf("the radio's range must be 0 (unlimited) or more metres, not %v", m.Range)
	case !(m.Loss >= 0 && m.Loss <= 1):
		return fmt.Errorf("loss must be a fraction from 0 to 1, not %v", m.Loss)
	case !(m.BurstLoss >= 0 && m.BurstLoss < 1):
		return fmt.Errorf("burst loss must be a fraction from 0 to below 1, not %v", m.BurstLoss)
	case m.BurstLoss > 0 && m.Burst <= 0:
		return fmt.Errorf("bursts of loss must have a positive length, not %v", m.Burst)
	case !(m.Repeat >= 0 && m.Repeat <= 1):
		return fmt.Errorf("the share of repeated frames must be from 0 to 1, not %v", m.Repeat)
	case m.Jitter < 0 || m.Delay < 0:
		return fmt.Errorf("the radio's delay and jitter must not be negative, not %v and %v", m.Delay, m.Jitter)
	}
	return nil
}
