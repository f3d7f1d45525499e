package live

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/nmea"
	"github.com/shoal-fleet/shoal/sonar/ping"
)

// Host is the vehicle, as a running sonar sees it. Its functions are called on Run's goroutine.
type Host struct {
	Now   func() time.Duration // the core's clock
	Speed func() float64       // over the ground; may be nil
	Emit  func(sonar.Reading)  // the host sets Source
}

const (
	askAgain = time.Second     // of silence, after which a sonar is asked to start again
	giveUp   = 5 * time.Second // of silence, after which what the detector holds is reported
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

	// A write fails while the link is down, and the request is repeated for as long as that lasts.
	send := func(request []byte) {
		if len(request) > 0 {
			_, _ = stream.Write(request)
		}
	}
	detector := spec.NewDetector(host.Speed)
	flush := func() {
		if reading, held := detector.Flush(host.Now()); held {
			host.Emit(reading)
		}
	}
	defer flush()

	send(device.Start())
	silence, heard := time.NewTimer(askAgain), host.Now()
	defer silence.Stop()
	for {
		select {
		case <-ctx.Done():
			send(device.Stop())
			return ctx.Err()
		case err := <-failure:
			if ctx.Err() != nil {
				send(device.Stop())
			}
			return err
		case p := <-pings:
			p.At = host.Now()
			if reading, echoed := detector.Take(p); echoed {
				heard = p.At
				send(device.Continue())
				host.Emit(reading)
				silence.Reset(askAgain)
			}
		case <-silence.C:
			if host.Now()-heard >= giveUp {
				flush()
			}
			send(device.Start())
			silence.Reset(askAgain)
		}
	}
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
		device = &ping.Ping360{Range: s.Range}
	case Omniscan:
		device = ping.Omniscan{Range: s.Range}
	default:
		return nil, nil, fmt.Errorf("the %s driver does not read a stream", s.Driver)
	}
	reader := ping.NewReader(stream)
	reader.Side = s.Side
	return reader.Next, device, nil
}

// talker is an instrument that needs no asking.
type talker struct{}

func (talker) Start() []byte    { return nil }
func (talker) Continue() []byte { return nil }
func (talker) Stop() []byte     { return nil }
