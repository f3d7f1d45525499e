package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
)

// checkpointPeriod is the most searched water, in time, that a power cut can lose.
const checkpointPeriod = 2 * time.Second

// checkpointer decides when the journal needs a new checkpoint. With the zero value, one is due.
type checkpointer struct {
	at     time.Duration
	memory safety.Memory
}

// due is true every so often, and at once when the safety rules have something new to remember.
func (c *checkpointer) due(now time.Duration, memory safety.Memory) bool {
	if c.at != 0 && now-c.at < checkpointPeriod && memory == c.memory {
		return false
	}
	c.at, c.memory = now, memory
	return true
}

// encodeCheckpoint adds to a checkpoint what guidance would otherwise lose in a restart, and the pass that is still open.
func encodeCheckpoint(saved record.Checkpoint, g *guidance, s *sensors) []byte {
	g.save(&saved)
	if swept, ok := s.swath.Open(); ok {
		swept.Time = saved.Elapsed
		saved.Open = []record.Swept{swept}
	}
	return saved.Encode(g.chart.Grain())
}
