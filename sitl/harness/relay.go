package harness

import (
	"cmp"
	"io"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// maxSkew is how far one firmware's clock may run ahead of the slowest.
const maxSkew = 500 * time.Millisecond

// relay starts to carry a vehicle's messages: between its firmware and its daemon, and from its daemon to the radio.
func (h *Harness) relay(v *vehicle) {
	h.listenToFirmware(v)
	h.loop.listen(v.daemon.port, func(m mavlink.Message) {
		if v.daemon.hear(m.Body) {
			h.pace()
		} else {
			_ = v.firmware.Link.Send(m) // the daemon repeats what is lost
		}
	})
	h.loop.listen(v.daemon.radio, func(m mavlink.Message) {
		if packet, ok := m.Body.(*common.MessageTunnel); ok {
			h.network.Transmit(h.timeline.Now, uint8(v.id), packet)
		}
	})
}

// listenToFirmware drops what is still on its way from firmware that has since been switched off.
func (h *Harness) listenToFirmware(v *vehicle) {
	running := v.firmware
	h.loop.listen(running.Link, func(m mavlink.Message) {
		if v.firmware == running && !v.switchedOff() {
			h.fromFirmware(v, m)
		}
	})
}

func (h *Harness) fromFirmware(v *vehicle, m mavlink.Message) {
	if v.lost() {
		return
	}
	clock, wasOffboard, frame := v.truth.Clock, v.autopilot.offboard, &h.world.Truth.Frame
	if v.take(m.Body) && !h.over && !v.change.held {
		v.motion.update(v.truth.At, frame.ToLocal(v.truth.Position), frame.Direction(v.truth.Bearing), h.timeline)
	}
	// Only some of PX4's threads keep in step with its clock, so it trips a failsafe whenever the computer keeps one
	// of the others waiting. A failsafe with no daemon, or outside the fence, is a true one and is left alone.
	tripped := wasOffboard && !v.autopilot.offboard && v.autopilot.failsafe
	if tripped && v.daemon.process != nil && !h.over && h.world.Truth.Shore.Contains(v.motion.position) {
		h.operator.resuming[v.id] = true
		h.operator.failsafes++
		h.sayf("Vehicle %d's PX4 tripped a failsafe at %.0f s, and is told to resume. If that recurs, lower --speedup.", v.id, h.elapsed().Seconds())
	}
	if position, ok := m.Body.(*common.MessageGlobalPositionInt); ok && v.motion.at > 0 && v.daemon.process != nil && !v.change.held {
		h.sendSensors(v, v.truth.BootedAt+time.Duration(position.TimeBootMs)*time.Millisecond)
	}
	v.daemon.send(m)
	if v.truth.Clock != clock {
		v.heardAt = time.Now()
		h.pace()
		h.tick()
	}
}

// sendSensors gives the daemon what its sensors see at the time of a position.
func (h *Harness) sendSensors(v *vehicle, at time.Duration) {
	position, bow := v.motion.pose(at)
	var hulls []geo.Vec
	for _, other := range h.fleet {
		if other.lost() {
			hulls = append(hulls, other.motion.position)
		} else if other != v && other.motion.at > 0 {
			place, _ := other.motion.pose(at)
			hulls = append(hulls, place)
		}
	}
	scan := v.sensors.ranges.Scan(at, position, bow, hulls)
	v.daemon.send(mavlink.Message{System: uint8(v.id), Component: uint8(common.MAV_COMP_ID_OBSTACLE_AVOIDANCE), Body: new(*scan)})
	if port := v.daemon.sonar; port != nil && port.Status().Up { // the sonar runs from the moment its port is opened
		_, _ = io.WriteString(port, v.sensors.sonarSentences(at, position, bow))
	}
}

// carryRadio moves the radios and delivers what has arrived. If report is set, each radio also says how full its
// buffer is, as a SiK radio does.
func (h *Harness) carryRadio(report bool) {
	const sikSystem, sikComponent = 51, 68
	for _, v := range h.fleet {
		h.network.Place(uint8(v.id), v.motion.position)
		h.network.Power(h.timeline.Now, uint8(v.id), v.daemon.process != nil)
		if report {
			status := &common.MessageRadioStatus{Txbuf: h.network.TxBuf(h.timeline.Now, uint8(v.id))}
			_ = v.daemon.radio.Send(mavlink.Message{System: sikSystem, Component: sikComponent, Body: status})
		}
	}
	h.network.Step(h.timeline.Now, func(d radio.Delivery[*common.MessageTunnel]) {
		m := mavlink.Message{System: d.From, Component: mavlink.CompanionComponent, Body: d.Frame}
		_ = h.fleet[d.To-1].daemon.radio.Send(m) // a failure is one more lost frame
	})
}

// pace freezes firmware that is ahead of the fleet or of its own daemon. So on a busy computer a run is slower than
// it was asked to be, but has the same outcome.
func (h *Harness) pace() {
	living := slices.DeleteFunc(h.running(), func(v *vehicle) bool { return v.firmware == nil })
	if len(living) > 0 {
		h.timeline.Now = slices.MinFunc(living, func(a, b *vehicle) int { return cmp.Compare(a.truth.Clock, b.truth.Clock) }).truth.Clock
	}
	for _, v := range living {
		paused := !h.over && (v.truth.Clock-h.timeline.Now > maxSkew || v.daemon.behind())
		if v.firmware.SetPaused(paused); paused {
			v.heardAt = time.Now()
		}
	}
}
