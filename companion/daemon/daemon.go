// Package daemon hosts the core on a real vehicle: it gives it links, a clock and a journal.
//
// Daemon runs the steering loop, and passes values between the core and these components:
//
//   - devices.Set receives, and paces the steps; outbox sends
//   - surveyKeeper chooses the survey, opens its journal, and runs slow work beside the loop
//   - problemLog and progress write the log; warner tells the operator, who does not see the log
//   - server gives the latest Health over HTTP
package daemon

import (
	"context"
	cryptorand "crypto/rand"
	"log/slog"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/internal/devices"
	"github.com/shoal-fleet/shoal/companion/preflight"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

const (
	firstReview  = 2 * time.Second // long enough for a 1 Hz heartbeat to have come
	reviewPeriod = time.Second
)

// Daemon is one vehicle's companion process.
type Daemon struct {
	settings    settings.Loaded
	log         *slog.Logger
	stopTimeout time.Duration // bounds, by the wall, the wait for the autopilot to confirm that it holds

	devices *devices.Set
	core    *companion.Core
	state   *autopilot.State
	server  *server // nil unless metrics are served
	health  atomic.Pointer[Health]

	outbox    *outbox
	keepAlive keepAlive
	surveys   *surveyKeeper
	problems  problemLog
	progress  progress
	warner    warner

	input      companion.Input
	reviewedAt time.Duration
	stopping   bool
}

// New opens all that the settings name. An error is one that the user can correct by changing them.
func New(loaded settings.Loaded) (*Daemon, error) {
	var seed [32]byte
	_, _ = cryptorand.Read(seed[:]) // it never fails
	return open(loaded, rand.New(rand.NewChaCha8(seed)))
}

// open takes all the daemon's chance from one source, so that a test can repeat a run exactly.
func open(loaded settings.Loaded, random *rand.Rand) (*Daemon, error) {
	key, err := loaded.FleetKey()
	if err != nil {
		return nil, err
	}
	folder, err := loaded.MakeStateFolder()
	if err != nil {
		return nil, err
	}
	d := &Daemon{settings: loaded, log: loaded.Log, stopTimeout: 3 * time.Second, problems: problemLog{log: loaded.Log}, progress: progress{log: loaded.Log}}
	if d.devices, err = devices.Open(loaded.Settings, d.log); err != nil {
		return nil, err
	}
	parameters := newParameterStore(folder, loaded.Survey(), d.log)
	d.core = companion.New(d.coreConfig(key, parameters.load(), random.Uint64()))
	d.state, d.warner.warn = d.core.Driver().State(), d.core.Warn
	d.outbox, d.surveys = newOutbox(d.devices, loaded.Mesh), newSurveyKeeper(d.core, loaded, folder, parameters, random)
	d.publishHealth()
	if loaded.Metrics != "" {
		if d.server, err = serve(string(loaded.Metrics), d.health.Load, d.log); err != nil {
			d.devices.Close()
			return nil, err
		}
	}
	return d, nil
}

func (d *Daemon) coreConfig(key mesh.Key, survey companion.Settings, seed uint64) companion.Config {
	s := d.settings
	config := companion.Config{
		Autopilot: autopilot.Config{System: uint8(s.System), Component: uint8(s.Component)},
		Arm:       bool(s.Arm), Autostart: bool(s.Autostart), Reserve: float64(s.Reserve),
		Endurance: seconds(s.Endurance), Swap: seconds(s.Swap), Depth: float64(s.Depth), Height: float64(s.Height),
		KeepOff: float64(s.KeepOff), OwnTransponders: s.OwnMMSI,
		Sonar: d.devices.Sonars.Fit, Key: key, Settings: survey, Seed: seed,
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
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), d.stopTimeout)
	defer cancel()
	for d.core.Driver().Stopping() && grace.Err() == nil {
		d.step(grace)
	}
	if d.core.Driver().Stopping() {
		d.log.Warn("the autopilot has not confirmed that it holds; its last set-point is zero")
	}
	d.devices.Close()
	if d.server != nil {
		d.server.close()
	}
	return d.surveys.close()
}

func (d *Daemon) logStart() {
	d.log.Info("looking for the autopilot", "link", d.devices.Autopilot.URL().String(), "state", d.surveys.folder)
	for _, l := range d.devices.Mesh {
		d.log.Info("joining the mesh", "link", l.URL().String())
	}
	if len(d.devices.Mesh) > 0 && d.settings.Insecure {
		d.log.Warn("the mesh has no key, so anyone in radio range can command this vehicle")
	}
	if len(d.settings.Sonar) == 0 {
		d.log.Info("no sonar is connected, so the payload is taken to be always on")
	}
}

func (d *Daemon) step(ctx context.Context) {
	d.receive(ctx)
	now, out := d.input.Now, d.stepCore()
	d.outbox.send(now, d.state, out)
	d.devices.Sonars.SetNeeded(d.needsSonar())
	d.devices.Sonars.Recording.Step(now, d.state, d.input.Autopilot)
	d.surveys.record(now, out)
	if d.state.System != 0 { // until then, all that there is to say is that no heartbeat has come
		logEvents(d.log, out.Events, d.state.Mode)
	}
	if !d.stopping {
		d.updateSurvey(now)
		if now >= firstReview && now-d.reviewedAt >= reviewPeriod {
			d.reviewedAt = now
			d.review(now)
		}
	}
	d.publishHealth()
}

// receive waits for the next step, and gathers its input.
func (d *Daemon) receive(ctx context.Context) {
	arrived := d.devices.Next(ctx, d.state.System)
	d.input = companion.Input{
		Now: arrived.Now, Autopilot: arrived.Autopilot, Ground: arrived.Ground,
		Packets: d.input.Packets[:0], Sonar: d.devices.Sonars.Take(d.state), AIS: d.devices.AIS.Take(),
		Disk: d.devices.Sonars.Recording.Troubles(),
	}
	if d.surveys.journalStatus().Problem != nil {
		d.input.Disk |= record.JournalFailing
	}
	for index, l := range d.devices.Mesh {
		messages := arrived.Autopilot
		if l != d.devices.Autopilot {
			messages = l.Drain(nil)
		}
		for _, m := range messages {
			switch body := m.Body.(type) {
			case *common.MessageTunnel:
				d.input.Packets = append(d.input.Packets, companion.Packet{Link: index, Message: body})
			case *common.MessageRadioStatus:
				d.core.RadioStatus(index, body.Txbuf)
			}
		}
	}
}

func (d *Daemon) stepCore() (out *companion.Output) {
	sender := senderOf(d.state) // the step changes the state while the other goroutine sends
	d.keepAlive.during(func() { out = d.core.Step(d.input) }, func(body message.Message) { sender.sendOn(d.devices.Autopilot, body) })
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

func (d *Daemon) updateSurvey(now time.Duration) {
	if problem := d.surveys.update(now); problem != "" {
		d.core.Warn(problem)
		d.problems.addLogged(problem) // the core's warning goes to the log too
	}
	chart := d.surveys.layOut()
	if chart == nil {
		return
	}
	plan := preflight.Plan{Speed: d.core.CurrentSettings().Speed, Standoff: chart.Spec.Standoff}
	if d.state.Pose.Good {
		plan.Reach = preflight.Reach(chart, d.state.Pose.Position)
	}
	d.warner.plan = &plan
	d.progress.measure(now, d.core.FleetState())
}

// review looks for what is wrong, and tells the log and the operator.
func (d *Daemon) review(now time.Duration) {
	status, journalProblem := d.core.Status(), d.surveys.journalStatus().Problem
	d.progress.step(now, d.state, status, d.core.FleetState())
	d.problems.update(now, slices.Concat(
		autopilotProblems(d.devices, d.state, status.Verdict.Cause), d.surveys.problems(), linkProblems(d.devices, d.core.Mesh()),
	))

	d.warner.watchDisk(journalProblem != nil, d.devices.Sonars.Recording.Problem())
	d.warner.watchOrders(now, d.devices.RefusedOrder)
	advice := d.devices.Senders.Advice()
	if most, warning := preflight.FleetLimit(d.settings.Settings, d.state.Family); most > 0 && status.Peers >= most {
		advice = append(advice, warning)
	}
	d.warner.advise(advice)
	d.warner.judgeParameters(d.core.Driver(), d.log)
}

// publishHealth takes a snapshot, since the server's goroutines must not touch the core.
func (d *Daemon) publishHealth() {
	if d.settings.Metrics == "" {
		return
	}
	h := healthOf(d.core, d.problems.current)
	h.Warnings, h.Coverage, h.links = d.warner.standing(), d.progress.coverage, linkStatuses(d.devices)
	if h.Loaded {
		h.Journal, h.commits = d.surveys.journal.Path(), d.surveys.journalStatus()
	}
	d.health.Store(h)
}
