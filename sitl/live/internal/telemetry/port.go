// Package telemetry is an embedded autopilot's port for a ground station. It answers what QGroundControl asks
// on connecting, and keeps its pace by the operator's clock, however fast the simulation runs. It does no I/O.
package telemetry

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sitl/internal/plans"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// Port stands between one autopilot and the ground station.
type Port struct {
	system      uint8
	pilot       *pilot.Autopilot
	acceptFence func(geo.Fence) error

	out     []mavlink.Message
	streams streams
	plans   plans.Store
	texts   uint16
}

// New returns a port, which needs Attach before any other call. An uploaded fence is offered to acceptFence,
// whose error is shown to the operator.
func New(system uint8, acceptFence func(geo.Fence) error) *Port {
	p := &Port{system: system, acceptFence: acceptFence}
	p.plans = plans.Store{System: system, Send: p.send, AcceptFence: p.offerFence}
	return p
}

// Attach connects the port to an autopilot, in place of any other. The ground station sees the same vehicle.
func (p *Port) Attach(autopilot *pilot.Autopilot) {
	p.pilot, p.streams = autopilot, streams{}
}

// Receive takes a message from the ground station at a time on the simulation's clock.
func (p *Port) Receive(now time.Duration, m mavlink.Message) {
	if p.pilot.Dead() {
		return
	}
	switch body := m.Body.(type) {
	case *common.MessageHeartbeat, *common.MessageSetMode:
		p.pilot.Handle(now, m)
	case *common.MessageCommandLong:
		if p.addressed(body.TargetSystem, body.TargetComponent) {
			p.command(now, m, body)
		}
	case *common.MessageCommandInt:
		if p.addressed(body.TargetSystem, body.TargetComponent) {
			p.command(now, m, &common.MessageCommandLong{Command: body.Command, Param1: body.Param1, Param2: body.Param2, Param3: body.Param3})
		}
	case *common.MessageFileTransferProtocol:
		if p.addressed(body.TargetSystem, body.TargetComponent) {
			p.denyFile(m, body)
		}
	case *common.MessageTimesync:
		if body.Tc1 == 0 && p.addressed(body.TargetSystem, body.TargetComponent) {
			p.send(&common.MessageTimesync{Tc1: now.Nanoseconds(), Ts1: body.Ts1, TargetSystem: m.System, TargetComponent: m.Component})
		}
	case *common.MessageParamRequestList:
		p.answerParameters(body, body.TargetSystem, body.TargetComponent)
	case *common.MessageParamRequestRead:
		p.answerParameters(body, body.TargetSystem, body.TargetComponent)
	case *common.MessageParamSet:
		p.answerParameters(body, body.TargetSystem, body.TargetComponent)
	default:
		p.plans.Handle(m)
	}
}

// Observe takes all that the autopilot sent in one step.
func (p *Port) Observe(sent []mavlink.Message) {
	for _, m := range sent {
		switch body := m.Body.(type) {
		case *common.MessageStatustext:
			p.send(new(*body))
		case *common.MessageCommandAck:
			if body.TargetSystem != p.system { // otherwise it is the companion's
				p.send(new(*body))
			}
		default:
			p.streams.observe(body)
		}
	}
}

// Flush returns what is to be sent at a time on the operator's clock. It is valid until the next call of any method.
func (p *Port) Flush(wall time.Duration) []mavlink.Message {
	if !p.pilot.Dead() {
		p.stream(wall)
		p.plans.RequestItems(wall)
	}
	out := p.out
	p.out = p.out[:0]
	return out
}

// Say sends a status text from the autopilot.
func (p *Port) Say(severity groundstation.Severity, words string) {
	p.texts++
	for _, chunk := range groundstation.Chunks(severity, words, p.texts) {
		p.send(chunk)
	}
}

func (p *Port) addressed(system, component uint8) bool {
	return plans.Addressed(p.system, system, component)
}

func (p *Port) send(body message.Message) {
	p.out = append(p.out, mavlink.Message{System: p.system, Component: mavlink.AutopilotComponent, Body: body})
}
