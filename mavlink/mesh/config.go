package mesh

import (
	"errors"
	"fmt"
)

// Limits on a node's links.
const (
	MaxLinks      = 8
	SmallestFrame = 64
	LargestFrame  = framing + maxPacket
)

// Config describes one run of one node.
type Config struct {
	ID     uint8     // 1 to 250 for a vehicle, above that for a station
	Boot   uint16    // differs from that of every earlier run: see NextBoot
	Key    Key       // the zero key gives a mesh that anyone can join
	Survey uint64    // a fingerprint of whatever nodes must agree on before they merge
	Links  []Profile // none for a lone vehicle
	Seed   uint64    // must be drawn at random for each run: the encryption depends on it
}

// NextBoot returns the Boot that follows previous, which is 0 when there is no record of one.
// The random part tells apart runs whose journal was lost, and vehicles with copies of one journal.
func NextBoot(previous uint16, random uint64) uint16 {
	if previous == 0 {
		return 1 + uint16(random%(1<<15))
	}
	return max(1, previous+1+uint16(random%64))
}

func (c Config) validate() error {
	if c.ID == 0 {
		return errors.New("a mesh node's id must not be 0")
	}
	if len(c.Links) > MaxLinks {
		return fmt.Errorf("%d mesh links given; the most is %d", len(c.Links), MaxLinks)
	}
	for i, profile := range c.Links {
		switch {
		case !(profile.BytesPerSecond >= 1):
			return fmt.Errorf("mesh link %d must carry at least one byte a second", i+1)
		case profile.MaxFrame != 0 && profile.MaxFrame < SmallestFrame:
			return fmt.Errorf("mesh link %d has frames of %d bytes; the least is %d", i+1, profile.MaxFrame, SmallestFrame)
		case profile.Delay < 0:
			return fmt.Errorf("mesh link %d has a negative delay", i+1)
		case !(profile.Duty >= 0 && profile.Duty <= 1):
			return fmt.Errorf("mesh link %d has a duty limit of %v; it must be a fraction from 0 to 1", i+1, profile.Duty)
		}
	}
	return nil
}
