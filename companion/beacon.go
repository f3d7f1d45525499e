package companion

import (
	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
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

// heartbeatOf returns what a heartbeat tells of the vehicle itself. With no chart, it gives its longitude and latitude.
func heartbeatOf(v vehicle, estimate *localiser.Estimate, charted bool) record.Heartbeat {
	heartbeat := record.Heartbeat{Position: estimate.Position, Located: estimate.Trusted, Action: v.verdict.Action, Cause: v.verdict.Cause, Charge: -1}
	if heartbeat.Located { // otherwise it is holding, and peers must not reckon it onwards
		heartbeat.Velocity = estimate.Velocity
	}
	if v.autopilot.Battery.Known {
		heartbeat.Charge = v.autopilot.Battery.Remaining
	}
	if !charted {
		heartbeat.Place, heartbeat.Located, heartbeat.Battery = new(v.autopilot.Pose.Position), v.autopilot.Pose.Good, care.BatteryForShare(1)
	}
	return heartbeat
}
