package harness

import (
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
)

const (
	// maxSkew is how far one firmware's clock may run ahead of the slowest.
	maxSkew = 500 * time.Millisecond
	// maxUnanswered is how many positions a daemon may be behind before its firmware waits for it.
	maxUnanswered = 2
	// daemonPatience is how long, by the wall clock, firmware waits. A daemon that hangs must not stop the world.
	daemonPatience = 2 * time.Second
)

// lockstep tells how far a daemon has got with what its autopilot has sent, by a ping after each position.
type lockstep struct {
	sent, answered uint32
	waitingSince   time.Time // zero until the daemon has first answered
}

func (l *lockstep) behind() bool {
	return l.sent-l.answered >= maxUnanswered && time.Since(l.waitingSince) < daemonPatience
}

// pace freezes firmware that is ahead of the fleet or of its own daemon. So on a busy computer
// a trial runs slower than it was asked to, but no differently.
func (t *Trial) pace() {
	slowest := time.Duration(math.MaxInt64)
	for _, m := range t.fleet {
		if !m.lost() {
			slowest = min(slowest, m.truth.Clock)
		}
	}
	for _, m := range t.fleet {
		if m.lost() {
			continue
		}
		t.now = slowest
		paused := !t.over && (m.truth.Clock-slowest > maxSkew || m.lockstep.behind())
		if m.autopilot.SetPaused(paused); paused {
			m.heardAt = time.Now()
		}
	}
}

func (t *Trial) fromAutopilot(m *member, message mavlink.Message) {
	if m.lost() {
		return
	}
	before := m.truth.Clock
	if m.truth.Take(message.Body) {
		t.track(m)
	}
	if m.armed {
		m.used += m.truth.Clock - before
	}
	if m.upload != nil && m.truth.At > 0 {
		m.upload.Take(m.truth.Clock, message.Body)
	}
	t.observe(m, message)

	if position, ok := message.Body.(*common.MessageGlobalPositionInt); ok {
		t.sense(m, time.Duration(position.TimeBootMs)*time.Millisecond)
		m.forward(message)
		m.lockstep.sent++
		m.forward(mavlink.Message{System: message.System, Component: message.Component, Body: &common.MessagePing{Seq: m.lockstep.sent}})
	} else {
		m.forward(message)
	}
	if m.truth.Clock != before {
		m.heardAt = time.Now()
		t.pace()
		t.tick()
	}
}

// forward sends the daemon a message. It is lost if the daemon is not there, as on a real wire.
func (m *member) forward(message mavlink.Message) { _ = m.port.Send(message) }

// observe follows the autopilot's state, and puts the scenario's battery in place of the simulator's.
func (t *Trial) observe(m *member, message mavlink.Message) {
	switch body := message.Body.(type) {
	case *common.MessageHeartbeat:
		m.armed = body.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
		t.noticeTrip(m, body)
		// A ground station that connects may change the rates.
		if m.truth.At == 0 || m.truth.Clock-m.truth.At > 3*firmware.TruthPeriod || m.truth.Clock-m.askedAt > 10*time.Second {
			m.askedAt = m.truth.Clock
			m.autopilot.StreamTruth()
		}
	case *common.MessageSysStatus:
		m.armable = body.OnboardControlSensorsHealth&common.MAV_SYS_STATUS_PREARM_CHECK != 0
		t.drain(m, &body.BatteryRemaining)
	case *common.MessageBatteryStatus:
		t.drain(m, &body.BatteryRemaining)
	case *common.MessageStatustext:
		if strings.Contains(body.Text, "Arm:") {
			m.objection = body.Text
		}
	}
}

func (t *Trial) drain(m *member, percent *int8) {
	if endurance := t.world.Endurance; endurance > 0 {
		*percent = int8(math.Round(100 * max(0, 1-m.used.Seconds()/endurance.Seconds())))
	}
}

func (t *Trial) fromDaemon(m *member, message mavlink.Message) {
	if ping, ok := message.Body.(*common.MessagePing); ok {
		if m.daemon != nil {
			m.lockstep.answered, m.lockstep.waitingSince = ping.Seq, time.Now()
			t.pace()
		}
		return
	}
	if _, ok := message.Body.(*common.MessageSetPositionTargetLocalNed); ok {
		m.setpoints++
	}
	_ = m.autopilot.Link.Send(message) // a loss is the daemon's to make good
}
