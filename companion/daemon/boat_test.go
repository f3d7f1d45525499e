//go:build unix

package daemon_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/shore/export"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// pond is a fenced rectangle of water, with X along its length.
type pond struct {
	*loopback.World
	t    *testing.T
	size geo.Vec
}

func newPond(t *testing.T, length, width float64) *pond {
	t.Parallel()
	return &pond{loopback.NewWorld(t, orb.Point{5, 52}), t, geo.Vec{X: length, Y: width}}
}

// boat is an embedded autopilot, its daemon, and a record of what that has sent it.
//
// The daemon keeps in step with the pond's virtual time. So does all that crosses the autopilot's link, and what
// /healthz says. A test may therefore wait for those within a span of virtual time, however busy the computer is.
// The log, the disk and any other link lag by the wall clock, and need process.await or World.Idle.
type boat struct {
	*loopback.Vehicle
	*process
	pond  *pond
	state string
	args  []string
	boots int

	setpoints, modeRequests int
	acks                    []*common.MessageCommandAck
	packets                 []mavlink.Message // of the mesh, since they were last carried
	onHear                  func(mavlink.Message)
}

// launch floats a boat, and boots its daemon.
func (p *pond) launch(config pilot.Config, args ...string) *boat {
	p.t.Helper()
	b := p.float(config, args...)
	b.boot()
	return b
}

func (p *pond) float(config pilot.Config, args ...string) *boat {
	if config.Fence.Zones == nil {
		config.Fence = p.Box(p.size.X, p.size.Y)
	}
	if config.Start == (geo.Vec{}) {
		config.Start = geo.Vec{X: 15, Y: 15 + 15*float64(len(p.Vehicles))}
	}
	b := &boat{Vehicle: p.Launch(config), pond: p, state: p.t.TempDir()}
	b.args = append([]string{"--autopilot", b.URL(), "--clock", "autopilot", "--state", b.state, "--arm"}, args...)
	b.OnHear = b.hear
	return b
}

func (b *boat) hear(m mavlink.Message) {
	switch body := m.Body.(type) {
	case *common.MessageSetPositionTargetLocalNed:
		b.setpoints++
	case *common.MessageCommandLong:
		if body.Command == common.MAV_CMD_DO_SET_MODE || body.Command == common.MAV_CMD_COMPONENT_ARM_DISARM {
			b.modeRequests++
		}
	case *common.MessageTunnel:
		b.packets = append(b.packets, m)
	case *common.MessageCommandAck:
		b.acks = append(b.acks, body)
	case *common.MessageParamSet, *common.MessageMissionCount, *common.MessageAdsbVehicle:
		b.pond.t.Errorf("the autopilot was sent %T", body)
	}
	if b.onHear != nil {
		b.onHear(m)
	}
}

// boot starts the daemon, and waits until it has its chart.
func (b *boat) boot() {
	b.pond.t.Helper()
	b.switchOn()
	b.awaitChart("")
}

func (b *boat) switchOn() {
	b.pond.t.Helper()
	b.boots++
	b.process = startProcess(b.pond.t, []string{fmt.Sprint(lockstepSeed, "=", b.boots<<40|int(b.System)<<32)}, b.args...)
	b.pond.Pace(b.Vehicle)
}

// awaitChart runs until the boat is placed on the chart of a survey whose journal is not the given one.
func (b *boat) awaitChart(oldJournal string) {
	b.pond.t.Helper()
	b.pond.RunUntil("a chart and a position", time.Minute, func() bool {
		health := b.health()
		return health.Loaded && health.Located && health.Journal != oldJournal
	})
}

func (b *boat) crash() {
	b.Unpace()
	b.kill()
}

// shutDown stops the daemon as systemd would, and requires a clean exit.
func (b *boat) shutDown() {
	b.pond.t.Helper()
	b.terminate()
	b.pond.Follow(b.Vehicle, b.ended)
	require.Zero(b.t, b.cmd.ProcessState.ExitCode())
}

// order presses one of the operator's buttons, through the autopilot's telemetry, and returns the answer.
func (b *boat) order(action groundstation.Action, fleet bool) common.MAV_RESULT {
	b.t.Helper()
	command := &common.MessageCommandLong{TargetSystem: b.System, TargetComponent: mavlink.CompanionComponent, Command: action.MAVCmd()}
	if fleet {
		command.Param1 = groundstation.ScopeFleet
	}
	b.acks = nil
	b.Forward(command)
	b.pond.RunUntil("an answer to "+action.String(), 2*time.Second, func() bool { return len(b.acks) > 0 })
	return b.acks[0].Result
}

func (b *boat) speed() float64 { return b.Truth().Velocity.Len() }

// awaitMidLane runs until the boat is at full speed, well away from the ends of the pond.
func (b *boat) awaitMidLane() {
	b.t.Helper()
	b.pond.RunUntil("a lane", 3*time.Minute, func() bool {
		x := b.Truth().Position.X / b.pond.size.X
		return b.speed() > 1.8 && x > 0.4 && x < 0.6
	})
}

// awaitReason runs until the daemon gives that reason for what it does.
func (b *boat) awaitReason(reason string, within time.Duration) {
	b.t.Helper()
	b.pond.awaitEvery(2*time.Second, "the reason "+reason, within, func() bool { return b.health().Reason == reason })
}

// awaitEvery is RunUntil for a condition that is costly to test.
func (p *pond) awaitEvery(period time.Duration, what string, within time.Duration, done func() bool) {
	p.t.Helper()
	p.RunUntil(what, within, func() bool { return p.Now%period == 0 && done() })
}

// requireLeftAlone runs for a while, during which the daemon must neither steer nor ask to.
func (b *boat) requireLeftAlone(span time.Duration) {
	b.t.Helper()
	setpoints, modeRequests := b.setpoints, b.modeRequests
	b.pond.Run(span)
	require.Equal(b.t, setpoints, b.setpoints, "set-points")
	require.Equal(b.t, modeRequests, b.modeRequests, "requests for a mode or arming")
}

func (p *pond) holds(position geo.Vec) bool {
	return position.X > 0 && position.Y > 0 && position.X < p.size.X && position.Y < p.size.Y
}

// exported returns what shoal export would make of the boats' journals.
func exported(t *testing.T, boats ...*boat) *results.Survey {
	t.Helper()
	var folders []string
	for _, b := range boats {
		folders = append(folders, b.state)
	}
	return exportOf(t, folders...)
}

func exportOf(t *testing.T, paths ...string) *results.Survey {
	t.Helper()
	journals, _, err := export.Find(paths)
	require.NoError(t, err)
	survey, err := export.Merge(journals)
	require.NoError(t, err)
	return survey
}
