package record

import (
	"encoding/binary"
	"math"

	"github.com/shoal-fleet/shoal/coverage"
)

// Sensitivity says how likely the sender's sonar is to show a target, in the passes that it logs from now on. It goes
// in the Contacts log, so a pass waits for it as for a sighting. A run that logs none is taken to miss nothing.
type Sensitivity struct{ coverage.Sensitivity }

const chanceUnits = 10_000

func (s Sensitivity) encode(float64) [][]byte {
	body := appendCount([]byte{kindSensitivity, bit(s.Independent, 0)}, grains(s.Reach, 0.01))
	for _, chance := range append(s.Chances[:], s.Ceiling) {
		body = binary.LittleEndian.AppendUint16(body, uint16(math.Floor(chance*chanceUnits+1e-6)))
	}
	return [][]byte{body}
}

func (r *reader) sensitivity() (s Sensitivity) {
	s.Independent, s.Reach = r.byte() == 1, r.hundredths()
	chance := func() float64 {
		read := (float64(r.byte()) + 256*float64(r.byte())) / chanceUnits
		r.failed = r.failed || read > 1 || s.Reach == 0
		return read
	}
	for i := range s.Chances {
		s.Chances[i] = chance()
	}
	s.Ceiling = chance()
	return s
}
