package record

import (
	"encoding/binary"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	checkpointVersion = 1
	reliabilityUnits  = 10_000
)

// Checkpoint is what a vehicle needs, besides the fleet's logs, to go on after a restart. It is kept in the
// vehicle's own journal, and never sent.
type Checkpoint struct {
	Elapsed, Worked int // seconds since the survey began, and seconds under way
	Safety          safety.Memory
	Obeyed          int // the Clock of the last order taken
	Home            geo.Vec
	HasHome         bool
	Reliability     float64 // of the battery
	Open            []Swept // searched water that is not yet in the logs
}

// Encode returns a version byte, the numbers as varints, and then each open record after its length.
func (c *Checkpoint) Encode(grain float64) []byte {
	home := coverage.SpotOf(c.Home, grain)
	stored := append(make([]byte, 0, 64), checkpointVersion)
	for _, number := range [...]int64{
		int64(c.Elapsed), int64(c.Worked), int64(c.Safety.Order), int64(c.Safety.Latched), int64(c.Obeyed), int64(bit(c.HasHome, 0)),
		int64(home.X), int64(home.Y), int64(c.Safety.Mode), int64(bit(c.Safety.Armed, 0)), int64(c.Reliability * reliabilityUnits),
	} {
		stored = binary.AppendVarint(stored, number)
	}
	for _, swept := range c.Open {
		for _, body := range Encode(grain, swept) {
			stored = append(append(stored, byte(len(body))), body...)
		}
	}
	return stored
}

// DecodeCheckpoint is the inverse of Encode. It returns false if there is no checkpoint that it can read.
func DecodeCheckpoint(grain float64, stored []byte) (Checkpoint, bool) {
	in := &reader{rest: stored, grain: grain}
	version := in.byte()
	c := Checkpoint{Elapsed: int(in.signed()), Worked: int(in.signed())}
	c.Safety.Order, c.Safety.Latched, c.Obeyed = safety.Order(in.signed()), uint32(in.signed()), int(in.signed())
	c.HasHome, c.Home = in.signed() == 1, in.position()
	c.Safety.Mode, c.Safety.Armed, c.Reliability = uint32(in.signed()), in.signed() == 1, float64(in.signed())/reliabilityUnits
	if in.failed || version != checkpointVersion {
		return Checkpoint{}, false
	}
	for rest := in.rest; len(rest) > 0 && int(rest[0]) < len(rest); rest = rest[1+int(rest[0]):] {
		decoded, _ := Decode(grain, rest[1:1+int(rest[0])])
		if swept, ok := decoded.(Swept); ok {
			c.Open = append(c.Open, swept)
		}
	}
	return c, true
}
