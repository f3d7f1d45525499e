package harness

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/harness/internal/child"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

// bootSpeedup hurries ArduPilot through the 45 s that it takes to trust its position.
const bootSpeedup = 10

// member is one vehicle: its two processes, and the links that lead to its daemon.
type member struct {
	id  int
	dir string
	log sitl.Log

	autopilot *firmware.Vehicle
	upload    *firmware.Upload // nil if there is no fence
	heardAt   time.Time        // when its clock last moved
	askedAt   time.Duration    // for streams
	armable   bool
	armed     bool
	offboard  bool
	failsafe  bool
	tripped   bool   // and not yet back in OFFBOARD
	objection string // its last complaint about arming
	used      time.Duration

	truth firmware.Truth
	fix   fix

	daemon    *child.Process // nil while the computer is off
	backAt    time.Duration  // when a reboot ends
	health    daemon.Health
	survey    [32]byte // the fingerprint of the daemon's chart
	lockstep  lockstep
	setpoints int // that it has sent

	port, radio *link.Link
	sonar       *link.Stream // nil if there are no targets
	sensor      *sensor.Sensor
	reports     int // of targets, so far
}

func (m *member) lost() bool { return m.log.Lost != "" }

func (t *Trial) living() []*member { return slices.DeleteFunc(slices.Clone(t.fleet), (*member).lost) }

func (t *Trial) launchMember(m *member) (err error) {
	w := t.world
	m.dir, m.heardAt = filepath.Join(t.Dir, fmt.Sprint("vehicle-", m.id)), time.Now()
	if err := os.Mkdir(m.dir, 0o755); err != nil {
		return err
	}
	if err := m.openLinks(len(w.Field.Targets) > 0 || w.Sensor.FalseAlarms > 0); err != nil {
		return err
	}
	berth, frame := w.Berths[m.id-1], &w.Truth.Frame
	m.log.Last = berth
	bow := w.BowAt(berth)
	// Rover's simulated boats glide astern for as long as they are unarmed. If that may be long, let it be away from the shore.
	if t.Firmware.Family == autopilot.ArduRover && (w.AwaitStart || w.MusterTime() > 30*time.Second) {
		bow = bow.Scale(-1)
	}
	spec := firmware.Spec{
		System: uint8(m.id), Home: frame.ToLonLat(berth), Bearing: frame.Bearing(bow),
		Speed: w.Settings.TransitSpeed, TurnRadius: w.Settings.TurnRadius, Skid: t.Skid, Current: w.Current,
		Fenced: t.fence != nil, Speedup: t.Speedup, Params: t.Params, Dir: m.dir,
	}
	if t.Firmware.Family != autopilot.PX4 {
		spec.Speedup = max(spec.Speedup, bootSpeedup)
	}
	if m.autopilot, err = t.Firmware.Launch(spec); err != nil {
		return err
	}
	if t.fence != nil {
		m.upload = firmware.NewUpload(spec.System, t.fence, m.autopilot.Send)
	}
	t.listen(m.autopilot.Link, func(message mavlink.Message) { t.fromAutopilot(m, message) })
	t.listen(m.port, func(message mavlink.Message) { t.fromDaemon(m, message) })
	t.listen(m.radio, func(message mavlink.Message) { t.transmit(m, message) })
	return nil
}

// openLinks listens on ports that the system chooses, so that trials can run side by side.
func (m *member) openLinks(withSonar bool) (err error) {
	const anyPort = "127.0.0.1:0"
	if m.port, err = link.Open(link.URL{Kind: link.TCPListen, Address: anyPort}); err != nil {
		return err
	}
	if m.radio, err = link.Open(link.URL{Kind: link.UDPListen, Address: anyPort}); err != nil {
		return err
	}
	if withSonar {
		m.sonar, err = link.OpenStream(link.URL{Kind: link.TCPListen, Address: anyPort})
	}
	return err
}

func (t *Trial) daemonArgs(m *member) []string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	s, profile := t.world.Settings, t.world.Radio.Profile
	args := []string{
		"run", "--autopilot", "tcp:" + m.port.URL().Address, "--system", strconv.Itoa(m.id), "--clock", "autopilot", "--arm",
		"--mesh", fmt.Sprintf("udp:%s,rate=%s,frame=%d,delay=%s", m.radio.URL().Address,
			number(profile.BytesPerSecond), cmp.Or(profile.MaxFrame, mesh.LargestFrame), profile.Delay),
		"--key", t.keyPath(), "--state", m.dir, "--metrics", "127.0.0.1:0", "--log-format", "json",
		"--swath", number(s.Swath), "--overlap", number(s.Overlap), "--speed", number(s.Speed), "--standoff", number(s.Standoff),
		"--turn-radius", number(s.TurnRadius), "--strategy", s.Strategy, "--blind-strip", number(t.world.Sensor.Blind),
	}
	if s.Reacquire {
		args = append(args, "--reacquire")
	}
	if t.file != nil {
		args = append(args, "--area", filepath.Join(t.Dir, areaFile))
	}
	if m.sonar != nil {
		args = append(args, "--sonar", "nmea:tcp:"+m.sonar.URL().Address)
	}
	return append(args, t.DaemonArgs...)
}

func (t *Trial) startDaemon(m *member) {
	cmd := exec.Command(t.Shoal, t.daemonArgs(m)...)
	// The user's own settings are meant for a real vehicle.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SHOAL_") })
	log := filepath.Join(m.dir, "daemon.log")
	process, err := child.Start(cmd, log)
	if err != nil {
		t.err = fmt.Errorf("vehicle %d: cannot start the daemon: %w", m.id, err)
		return
	}
	m.daemon, m.sensor = process, t.world.NewSensor(m.id) // which reports afresh whatever is in view
	t.channel.Power(t.radioTime(), uint8(m.id), true)
	t.helpers.Go(func() { t.pollHealth(m, process, log) })
}

// powerOff kills the daemon outright, and its radio with it.
func (t *Trial) powerOff(m *member) {
	if m.daemon != nil {
		m.daemon.Kill()
	}
	m.daemon, m.lockstep, m.health = nil, lockstep{}, daemon.Health{Journal: m.health.Journal}
	t.channel.Power(t.radioTime(), uint8(m.id), false)
}

func (t *Trial) reboot(m *member) {
	t.powerOff(m)
	m.backAt = t.now + sitl.RebootTime
}

const stoppedDead = "it stopped dead"

func (t *Trial) lose(m *member, cause string) {
	if m.lost() {
		return
	}
	m.autopilot.Kill()
	t.powerOff(m)
	m.log.Lost, m.log.LostAt = cause, max(0, m.fix.at-t.startAt)
	if !t.started {
		m.log.LostAt = 0
	}
	t.sayf("Vehicle %d is lost at %.0f s: %s.", m.id, m.log.LostAt.Seconds(), cause)
	if len(t.living()) == 0 {
		t.over = true
	}
}

// silenceLimit is how long, by the wall clock, firmware that is not paused may let its own clock stand still.
const silenceLimit = time.Minute

// watchProcesses notices what has ended by itself. Before the start that is an error; after it, part of the trial.
func (t *Trial) watchProcesses() {
	for _, m := range t.living() {
		switch {
		case m.autopilot.Exited() && !t.mustered:
			t.err = fmt.Errorf("vehicle %d: %s ended: %s", m.id, t.Firmware.Name, m.autopilot.Ending())
		case m.autopilot.Exited():
			t.lose(m, "its firmware ended")
		case time.Since(m.heardAt) > silenceLimit && !t.mustered:
			t.err = fmt.Errorf("vehicle %d: %s has reported no time for %s: is --firmware a simulation build?", m.id, t.Firmware.Name, silenceLimit)
		case time.Since(m.heardAt) > silenceLimit:
			t.lose(m, "its firmware hung")
		case m.daemon == nil || !m.daemon.Exited():
		case !t.mustered:
			t.err = fmt.Errorf("vehicle %d: the daemon ended: %s", m.id, m.daemon.Ending())
		default:
			t.sayf("Vehicle %d's daemon ended (%s), and is started again in %s.", m.id, m.daemon.Ending(), sitl.RebootTime)
			t.reboot(m)
		}
	}
}

func (m *member) close() {
	if m.daemon != nil {
		m.daemon.Kill()
	}
	if m.autopilot != nil {
		m.autopilot.Close()
	}
	for _, l := range []*link.Link{m.port, m.radio} {
		if l != nil {
			l.Close()
		}
	}
	if m.sonar != nil {
		m.sonar.Close()
	}
}
