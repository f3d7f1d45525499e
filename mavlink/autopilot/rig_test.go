package autopilot_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

const tick = 200 * time.Millisecond

var lake = geo.NewFrame(orb.Point{8, 47})

// bench joins a driver to an embedded autopilot, over a link that may lose messages.
type bench struct {
	*autopilot.Driver
	vehicle *pilot.Autopilot
	now     time.Duration
	loss    float64
	water   float64 // its depth; 0 gives no echo
	random  *rand.Rand
	want    *autopilot.Setpoint // steered at every step, if set
	onSend  func(message.Message)
	onHear  func(message.Message)
}

// eachFirmware runs a test against the imitation of every firmware.
func eachFirmware(t *testing.T, test func(t *testing.T, config pilot.Config)) {
	for name, config := range map[string]pilot.Config{"rover": boat(), "sub": submersible(), "px4": px4Boat()} {
		t.Run(name, func(t *testing.T) { test(t, config) })
	}
}

func boat() pilot.Config {
	return pilot.Config{System: 7, Frame: lake, Hull: hull.Config{Speed: 2, TopSpeed: 3}}
}

func submersible() pilot.Config {
	config := boat()
	config.Hull.Kind = hull.Sub
	return config
}

func px4Boat() pilot.Config {
	config := boat()
	config.PX4 = true
	return config
}

func newBench(config pilot.Config) *bench {
	return &bench{Driver: autopilot.New(autopilot.Config{}), vehicle: pilot.New(config), random: rand.New(rand.NewPCG(config.Seed, 1))}
}

func (b *bench) delivered() bool { return b.loss == 0 || b.random.Float64() >= b.loss }

func (b *bench) step() {
	b.now += tick
	telemetry := b.vehicle.Step(b.now, tick)
	if b.water > 0 {
		telemetry = b.vehicle.Sound(b.water)
	}
	for _, m := range telemetry {
		if b.delivered() {
			b.Handle(b.now, m)
		}
		if b.onHear != nil {
			b.onHear(m.Body)
		}
	}
	if b.want != nil {
		b.Steer(*b.want)
	}
	for _, body := range b.Flush(b.now) {
		if b.onSend != nil {
			b.onSend(body)
		}
		if b.delivered() {
			b.vehicle.Handle(b.now, mavlink.Message{System: b.State().System, Component: b.State().Component, Body: body})
		}
	}
}

// hear hands the driver a message as if its autopilot had sent it.
func (b *bench) hear(body message.Message) {
	b.Handle(b.now, mavlink.Message{System: b.State().System, Component: mavlink.AutopilotComponent, Body: body})
}

// forbidSteering fails the test on any later set-point, mode change or arming.
func (b *bench) forbidSteering(t *testing.T) {
	b.onSend = func(m message.Message) {
		switch m := m.(type) {
		case *common.MessageSetPositionTargetLocalNed:
			t.Errorf("a set-point at %v", b.now)
		case *common.MessageCommandLong:
			if m.Command == common.MAV_CMD_DO_SET_MODE || m.Command == common.MAV_CMD_COMPONENT_ARM_DISARM {
				t.Errorf("%v at %v", m.Command, b.now)
			}
		}
	}
}

func (b *bench) run(span time.Duration) {
	for end := b.now + span; b.now < end; {
		b.step()
	}
}

func (b *bench) until(t testing.TB, limit time.Duration, done func() bool) {
	t.Helper()
	for end := b.now + limit; !done(); b.step() {
		require.Less(t, b.now, end, "timed out in state %+v", *b.State())
	}
}

func (b *bench) engage(t testing.TB) {
	t.Helper()
	b.Engage(true)
	b.until(t, time.Minute, func() bool { return b.State().Control == autopilot.Engaged })
}

// underWay returns a bench whose vehicle is heading north at full speed.
func underWay(t testing.TB, config pilot.Config) *bench {
	t.Helper()
	b := newBench(config)
	b.engage(t)
	b.want = &autopilot.Setpoint{Speed: 2}
	b.run(30 * time.Second)
	return b
}

// BenchmarkStep is the cost, to a simulation, of one driver and one embedded autopilot for one step.
func BenchmarkStep(b *testing.B) {
	rig := newBench(boat())
	rig.Driver = autopilot.New(autopilot.Config{IgnoreFence: true})
	rig.engage(b)
	rig.want = &autopilot.Setpoint{Speed: 2}
	b.ReportAllocs()
	for b.Loop() {
		rig.want.Heading += 0.01
		rig.step()
	}
}
