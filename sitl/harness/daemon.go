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

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/internal/child"
)

const (
	// maxUnanswered is how many positions a daemon may be behind before its firmware waits for it.
	maxUnanswered = 2
	// daemonTimeout is how long, by the wall's clock, firmware waits. A daemon that hangs must not stop the others.
	daemonTimeout = 2 * time.Second
)

// daemonHost is a vehicle's companion computer: the daemon's process, and the links that lead to it.
type daemonHost struct {
	dir         string
	port, radio *link.Link   // in place of the autopilot's serial port, and of the radio
	sonar       *link.Stream // nil if there are no targets and no seabed

	process   *child.Process // nil while the computer is off
	restartAt time.Duration
	health    daemon.Health
	setpoints int // that it has sent

	// A ping follows each position, and the answers show how far the daemon has got.
	pinged, answered uint32
	answeredAt       time.Time
}

// open listens on ports that the system chooses, so that several runs can share a computer.
func (d *daemonHost) open(dir string, withSonar bool) (err error) {
	const anyPort = "127.0.0.1:0"
	d.dir = dir
	if d.port, err = link.Open(link.URL{Kind: link.TCPListen, Address: anyPort}); err != nil {
		return err
	}
	if d.radio, err = link.Open(link.URL{Kind: link.UDPListen, Address: anyPort}); err == nil && withSonar {
		d.sonar, err = link.OpenStream(link.URL{Kind: link.TCPListen, Address: anyPort})
	}
	return err
}

// start runs shoal run with the flags that the world and the links call for.
func (d *daemonHost) start(id int, config *Config, w *sitl.World, withAreaFile bool) (err error) {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	own := w.Equipment[id-1]
	s, profile := own.Settings, w.Radio.Profile
	if w.Seabed != nil { // a blind strip tells the daemon that its sounder stands for a side-scan
		own.Sensor.Blind = max(own.Sensor.Blind, 0.1)
	}
	kind := "sik"
	if profile.Collides {
		kind = "lora"
	}
	args := []string{
		"run", "--autopilot", "tcp:" + d.port.URL().Address, "--system", strconv.Itoa(id), "--clock", "autopilot", "--arm",
		"--mesh", fmt.Sprintf("udp:%s,radio=%s,rate=%s,frame=%d,delay=%s", d.radio.URL().Address, kind,
			number(profile.BytesPerSecond), cmp.Or(profile.MaxFrame, mesh.LargestFrame), profile.Delay),
		"--key", filepath.Join(config.Dir, keyFile), "--state", d.dir, "--metrics", "127.0.0.1:0", "--log-format", "json",
		"--swath", number(s.Swath), "--overlap", number(s.Overlap), "--speed", number(s.Speed), "--standoff", number(s.Standoff),
		"--turn-radius", number(s.TurnRadius), "--strategy", s.Strategy, "--blind-strip", number(own.Sensor.Blind),
		"--top-speed", number(s.TopSpeed), "--endurance", number(own.Endurance.Seconds()), "--swap", number(w.Swap.Seconds()),
		"--keep-off", number(config.Scenario.KeepOff), "--detection", number(s.Detection),
		"--min-depth", number(s.MinDepth), "--cell-size", number(s.CellSize), "--reacquire=" + strconv.FormatBool(s.Reacquire),
	}
	if own.Sensor.Curve() != nil {
		args = append(args, "--sonar-curve", filepath.Join(config.Dir, curveFile))
	}
	if withAreaFile {
		args = append(args, "--area", filepath.Join(config.Dir, areaFile))
	}
	if d.sonar != nil {
		args = append(args, "--sonar", "nmea:tcp:"+d.sonar.URL().Address)
	}
	cmd := exec.Command(config.Shoal, append(args, config.DaemonArgs...)...)
	// The user's own settings are meant for a real vehicle.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SHOAL_") })
	d.process, err = child.Start(cmd, d.logFile())
	return err
}

func (d *daemonHost) logFile() string { return filepath.Join(d.dir, "daemon.log") }

// kill ends the daemon outright, as a loss of power would. It may be started again from restartAt.
func (d *daemonHost) kill(restartAt time.Duration) {
	if d.process != nil {
		d.process.Kill()
	}
	d.process, d.restartAt, d.health = nil, restartAt, daemon.Health{Journal: d.health.Journal}
	d.pinged, d.answered, d.answeredAt = 0, 0, time.Time{}
}

// send passes on a message from the autopilot. It is lost if the daemon is not there, as on a real wire.
func (d *daemonHost) send(m mavlink.Message) {
	_ = d.port.Send(m)
	if _, position := m.Body.(*common.MessageGlobalPositionInt); position {
		d.pinged++
		_ = d.port.Send(mavlink.Message{System: m.System, Component: m.Component, Body: &common.MessagePing{Seq: d.pinged}})
	}
}

// hear notes a message from the daemon, and tells whether it is the answer to a ping.
func (d *daemonHost) hear(body message.Message) (answer bool) {
	switch body := body.(type) {
	case *common.MessageSetPositionTargetLocalNed:
		d.setpoints++
	case *common.MessagePing:
		if d.process != nil {
			d.answered, d.answeredAt = body.Seq, time.Now()
		}
		return true
	}
	return false
}

// behind tells whether the firmware should wait for the daemon.
func (d *daemonHost) behind() bool {
	return d.pinged-d.answered >= maxUnanswered && time.Since(d.answeredAt) < daemonTimeout
}

func (d *daemonHost) close() {
	d.kill(0)
	for _, l := range []*link.Link{d.port, d.radio} {
		if l != nil {
			l.Close()
		}
	}
	if d.sonar != nil {
		d.sonar.Close()
	}
}
