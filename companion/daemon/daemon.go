// Package daemon hosts the core on a real vehicle: it gives it links, a clock and a journal.
package daemon

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/internal/devices"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// stopTimeout bounds, by the wall, the wait for the autopilot to confirm that it holds.
const stopTimeout = 3 * time.Second

// Daemon is one vehicle's companion process.
type Daemon struct {
	settings settings.Loaded
	log      *slog.Logger
	folder   string
	devices  *devices.Set
	core     *companion.Core
	state    *autopilot.State
	server   *server // nil unless metrics are served
	health   atomic.Pointer[Health]

	input     companion.Input
	radioAt   time.Duration // when the radios were last sent a heartbeat
	survey    survey
	watch     watch
	keepAlive keepAlive
	stopping  bool
	closed    chan struct{}
}

// New opens all that the settings name. An error is one that the user can correct by changing them.
func New(loaded settings.Loaded) (*Daemon, error) {
	key, err := loaded.FleetKey()
	if err != nil {
		return nil, err
	}
	d := &Daemon{settings: loaded, log: loaded.Log, closed: make(chan struct{}), survey: survey{layouts: make(chan *companion.LayoutJob)}}
	if d.folder, err = loaded.MakeStateFolder(); err != nil {
		return nil, err
	}
	if d.devices, err = devices.Open(loaded.Settings, d.log); err != nil {
		return nil, err
	}
	d.core = companion.New(d.coreConfig(key))
	d.state = d.core.Driver().State()
	d.publishHealth()
	if loaded.Metrics != "" {
		if d.server, err = serve(string(loaded.Metrics), d.health.Load, d.log); err != nil {
			d.devices.Close()
			return nil, err
		}
	}
	return d, nil
}

func (d *Daemon) coreConfig(key mesh.Key) companion.Config {
	s := d.settings
	config := companion.Config{
		Autopilot: autopilot.Config{System: uint8(s.System), Component: uint8(s.Component)},
		Arm:       bool(s.Arm), Autostart: bool(s.Autostart), Reserve: float64(s.Reserve),
		Endurance: seconds(s.Endurance), Swap: seconds(s.Swap), Depth: float64(s.Depth), Height: float64(s.Height),
		KeepOff: float64(s.KeepOff), OwnTransponders: s.OwnMMSI,
		Sonar: d.devices.Sonars.Fit, Key: key, Settings: d.startingSettings(),
		Seed: rand.Uint64(), // the global source is ChaCha8, seeded by the system
	}
	for _, l := range s.Mesh {
		config.Links = append(config.Links, l.Profile)
	}
	return config
}

func seconds(value decimal.Value) time.Duration {
	return time.Duration(float64(value) * float64(time.Second))
}

// Run steers the vehicle until ctx ends, then stops it and closes everything. Its only error is
// that some of the survey could not be written to the journal.
func (d *Daemon) Run(ctx context.Context) error {
	d.logStart()
	for ctx.Err() == nil {
		d.step(ctx)
	}

	d.log.Info("stopping")
	d.stopping = true
	d.core.Stop()
	d.step(ctx) // at once, since ctx has ended
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	for d.core.Driver().Stopping() && grace.Err() == nil {
		d.step(grace)
	}
	if d.core.Driver().Stopping() {
		d.log.Warn("the autopilot has not confirmed that it holds; its last set-point is zero")
	}
	close(d.closed)
	d.devices.Close()
	if d.server != nil {
		d.server.close()
	}
	return d.closeSurvey()
}

func (d *Daemon) step(ctx context.Context) {
	d.receive(ctx)
	out := d.stepCore()
	d.send(out)
	d.devices.Sonars.SetNeeded(d.needsSonar())
	d.devices.Sonars.Recording.Step(d.now(), d.state, d.input.Autopilot)
	d.record(out)
	if out.Reconfigured { // even if the operator ended on the old values, the mission is gone
		d.survey.retryAt = d.now()
	}
	d.logEvents(out.Events)
	if !d.stopping {
		d.updateSurvey()
		d.updateLayout()
		d.reportProblems()
	}
	d.publishHealth()
}

func (d *Daemon) stepCore() (out *companion.Output) {
	sender := mavlink.Message{System: d.state.System, Component: d.state.Component}
	d.keepAlive.during(func() { out = d.core.Step(d.input) }, func(body message.Message) {
		sender.Body = body
		_ = d.devices.Autopilot.Send(sender)
	})
	if d.state.Family == autopilot.PX4 { // ArduPilot just stops, and goes on with the next set-point
		d.keepAlive.remember(out.Autopilot)
	}
	return out
}

// needsSonar tells whether the vehicle is searching, or is waiting for a silent sonar so that it can.
func (d *Daemon) needsSonar() bool {
	verdict := d.core.Status().Verdict
	return d.state.Armed && (verdict.Action == safety.Survey || verdict.Cause == safety.SonarSilent)
}

func (d *Daemon) now() time.Duration { return d.input.Now }
