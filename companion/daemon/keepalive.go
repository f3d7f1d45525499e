package daemon

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	keepAlivePeriod = 300 * time.Millisecond
	keepAliveLimit  = 30 * time.Second // a core that takes longer has hung, and the failsafe should fire
	creep           = 0.001            // m/s: too slow to move, but it keeps the direction
)

// keepAlive bridges a long step, such as planning a lake on a small computer. PX4 goes into failsafe after a
// second without a set-point, which would need a resume, so meanwhile it is told to stand still.
type keepAlive struct {
	standStill *common.MessageSetPositionTargetLocalNed // nil unless the last step steered
}

// remember notes the set-point among a step's messages, if there is one.
func (k *keepAlive) remember(sent []message.Message) {
	k.standStill = nil
	for _, body := range sent {
		if setpoint, ok := body.(*common.MessageSetPositionTargetLocalNed); ok {
			k.standStill = new(*setpoint)
			scale := creep / float32(max(math.Hypot(float64(setpoint.Vx), float64(setpoint.Vy)), creep))
			k.standStill.Vx, k.standStill.Vy, k.standStill.Vz = scale*setpoint.Vx, scale*setpoint.Vy, 0
		}
	}
}

// during runs step, and calls send from another goroutine for as long as that is overdue.
func (k *keepAlive) during(step func(), send func(message.Message)) {
	if k.standStill == nil {
		step()
		return
	}
	finished, silent := make(chan struct{}), make(chan struct{})
	overdue := time.AfterFunc(keepAlivePeriod, func() {
		defer close(silent)
		for range keepAliveLimit / keepAlivePeriod {
			send(k.standStill)
			select {
			case <-finished:
				return
			case <-time.After(keepAlivePeriod):
			}
		}
	})
	step()
	close(finished)
	if !overdue.Stop() {
		<-silent // so that none follows the step's own set-point
	}
}
