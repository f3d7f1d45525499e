package companion

import (
	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// beacon holds the heartbeat that the mesh repeats for this vehicle.
type beacon struct {
	heartbeat record.Heartbeat
	encoded   []byte
}

// update replaces the heartbeat, and has it sent early if the others need to know of the change. A vehicle that
// holds no share reports no task, whatever its strategy last said.
func (b *beacon) update(next record.Heartbeat, started bool, chart *geo.Chart, node *mesh.Node) {
	if !next.Able {
		next.Status = care.Status{State: care.Idle, Task: care.None}
		if !started {
			next.State = care.Start
		} else if next.Cause.Fault() {
			next.State = care.Failed
		}
	}
	if last := &b.heartbeat; next.Able != last.Able || next.State != last.State || next.Action != last.Action || next.Obeyed != last.Obeyed {
		node.SendSoon()
	}
	b.heartbeat, b.encoded = next, next.Append(b.encoded[:0], chart)
	node.SetStatus(b.encoded)
}
