package live

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/nmea"
	"github.com/shoal-fleet/shoal/sonar/internal/ping"
)

// Host is the vehicle, as a running sonar sees it. Its functions are called on Run's goroutine.
type Host struct {
	Now   func() time.Duration // the core's clock
	Speed func() float64       // over the ground; may be nil
	Emit  func(sonar.Reading)  // the host sets Source

	// Needed tells whether a survey needs the sonar now. An Omniscan, which is not meant to ping out of the water, is
	// stopped while it does not. Nil means always.
	Needed func() bool

	// Record, unless nil, is given each side-scan ping to keep. Its altitude is the detector's if the sonar gave none.
	Record func(at time.Duration, scan sonar.SideScan)
}

const (
	askAgain  = time.Second            // of silence, after which a sonar is asked to start again
	pollEvery = 100 * time.Millisecond // how often Host.Needed is called
)

// Run starts the sonar on a stream and emits its readings, until the context ends or the stream fails. The
// caller then closes the stream, which ends the goroutine that reads it.
func Run(ctx context.Context, spec Spec, stream io.ReadWriter, host Host) error {
	next, device, err := spec.open(stream)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	pings, failure := make(chan sonar.Ping), make(chan error, 1)
	go func() { failure <- pump(ctx, next, pings) }()

	s := session{stream: stream, device: device, host: host, feed: NewFeed(spec, host), timer: time.NewTimer(askAgain)}
	defer s.timer.Stop()
	defer s.feed.Flush()

	var poll <-chan time.Time
	if spec.Driver == Omniscan && host.Needed != nil {
		ticker := time.NewTicker(pollEvery)
		defer ticker.Stop()
		poll = ticker.C
		s.setStandby(!host.Needed())
	} else {
		s.send(device.Start())
	}
	for {
		select {
		case <-ctx.Done():
			s.send(device.Stop())
			return ctx.Err()
		case err := <-failure:
			if ctx.Err() != nil {
				s.send(device.Stop())
			}
			return err
		case <-poll:
			if standby := !host.Needed(); standby != s.standby {
				s.setStandby(standby)
			} else if standby { // a survey that is loaded later must learn of it too
				s.announce(sonar.Stopped)
			}
		case p := <-pings:
			s.take(p)
		case <-s.timer.C:
			s.repeatRequest()
		}
	}
}

// session keeps one sonar pinging, or keeps it stopped.
type session struct {
	stream io.Writer
	device ping.Device
	host   Host
	feed   *Feed
	timer  *time.Timer // for repeating a request

	standby  bool
	unwanted bool // a ping has come during standby, since the last request to stop
}

// send ignores errors: a write fails while the link is down, and the request is repeated for as long as that lasts.
func (s *session) send(request []byte) {
	if len(request) > 0 {
		_, _ = s.stream.Write(request)
	}
}

func (s *session) setStandby(standby bool) {
	s.standby, s.unwanted = standby, false
	request, state := s.device.Start(), sonar.Starting
	if standby {
		request, state = s.device.Stop(), sonar.Stopped
	}
	s.feed.Flush()
	s.announce(state)
	s.send(request)
	s.timer.Reset(askAgain)
}

func (s *session) announce(state sonar.State) {
	s.host.Emit(sonar.Reading{At: s.host.Now(), Kind: sonar.SideScanner, State: state})
}

func (s *session) take(p sonar.Ping) {
	if s.standby {
		s.unwanted = true
		return
	}
	if p.At = s.host.Now(); s.feed.Take(p) {
		s.send(s.device.Continue())
		s.timer.Reset(askAgain)
	}
}

// repeatRequest asks again, since a request may be lost and a sonar may have been reset.
func (s *session) repeatRequest() {
	switch {
	case !s.standby:
		s.feed.FlushIfSilent()
		s.send(s.device.Start())
	case s.unwanted:
		s.unwanted = false
		s.send(s.device.Stop())
	}
	s.timer.Reset(askAgain)
}

func pump(ctx context.Context, next func() (sonar.Ping, error), pings chan<- sonar.Ping) error {
	for {
		p, err := next()
		if err != nil {
			return fmt.Errorf("reading the sonar: %w", err)
		}
		select {
		case pings <- p:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s Spec) open(stream io.Reader) (next func() (sonar.Ping, error), device ping.Device, err error) {
	switch s.Driver {
	case NMEA:
		return nmea.NewReader(stream).Next, talker{}, nil
	case Ping1D:
		device = ping.Ping1D{}
	case Ping360:
		device = &ping.Ping360{Range: s.Range, Angle: s.Angle}
	case Omniscan:
		device = ping.Omniscan{Range: s.Range}
	default:
		return nil, nil, fmt.Errorf("the %s driver does not read a stream", s.Driver)
	}
	reader := ping.NewReader(stream)
	reader.Side, reader.Angle = s.Side, s.Angle
	return reader.Next, device, nil
}

// talker is an NMEA instrument, which sends without being asked.
type talker struct{}

func (talker) Start() []byte    { return nil }
func (talker) Continue() []byte { return nil }
func (talker) Stop() []byte     { return nil }
