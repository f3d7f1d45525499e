package autopilot_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/geo"
	"github.com/shoal-fleet/shoal/internal/mavlink"
	"github.com/shoal-fleet/shoal/internal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/internal/sitl/hull"
	"github.com/shoal-fleet/shoal/internal/sitl/pilot"
)

const tick = 200 * time.Millisecond

var lake = geo.NewFrame(orb.Point{8, 47})

// bench joins a driver to an embedded autopilot, over a link that may lose messages.
type bench struct {
	*autopilot.Driver
	vehicle *pilot.Autopilot
	now     time.Duration
	loss    float64
	random  *rand.Rand
	want    *autopilot.Setpoint // steered at every step, if set
	onSend  func(message.Message)
}

// eachFirmware runs a test against the imitation of every firmware.
func eachFirmware(t *testing.T, test func(t *testing.T, config pilot.Config)) {
	sub, px4 := boat(), boat()
	sub.Hull.Kind, px4.PX4 = hull.Sub, true
	for name, config := range map[string]pilot.Config{"rover": boat(), "sub": sub, "px4": px4} {
		t.Run(name, func(t *testing.T) { test(t, config) })
	}
}

func boat() pilot.Config { return pilot.Config{System: 7, Frame: lake, Hull: hull.Config{TopSpeed: 2}} }

func newBench(config pilot.Config) *bench {
	return &bench{Driver: autopilot.New(autopilot.Config{}), vehicle: pilot.New(config), random: rand.New(rand.NewPCG(config.Seed, 1))}
}

func (b *bench) delivered() bool { return b.loss == 0 || b.random.Float64() >= b.loss }

func (b *bench) step() {
	b.now += tick
	for _, m := range b.vehicle.Step(b.now, tick) {
		if b.delivered() {
			b.Handle(b.now, m)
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
			b.vehicle.Handle(b.now, mavlink.Message{System: b.State().System, Component: mavlink.CompanionComponent, Body: body})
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
