// Command shoal-replay is a driver plugin that plays a sonar recording, over and over, as if the sonar were on the vehicle.
// It is for trials on the bench and in simulation: Shoal credits water for as long as its pings arrive. It sends
// echoes and never targets, so Shoal's own detector finds the objects, and credit waits for that detector.
//
//	shoal run --sonar plugin:./shoal-replay,file=pass.xtf,rate=1
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/shoal-fleet/shoal/plugins"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

// The pause between pings is kept within the contract's limits, whatever the recording's times say.
const (
	shortestPause = 2 * time.Second / pluginv1.MaxPingsPerSecond
	longestPause  = pluginv1.PingTimeout / 2
)

func main() {
	plugins.ServeDriver("shoal-replay", open)
}

type replay struct {
	file string
	rate float64
}

func open(options plugins.Options) (plugins.Driver, error) {
	if err := options.Only("file", "rate"); err != nil {
		return nil, err
	}
	rate, err := options.Float("rate", 1)
	switch {
	case err != nil:
		return nil, err
	case rate <= 0:
		return nil, fmt.Errorf("option rate is %g, and must be above 0", rate)
	case options["file"] == "":
		return nil, errors.New("name the recording with file=PATH")
	}
	file, err := recording.Open(options["file"])
	if err != nil {
		return nil, err
	}
	return replay{file: options["file"], rate: rate}, file.Close()
}

func (r replay) Stream(ctx context.Context, send func(*pluginv1.Ping) error) error {
	for {
		if err := r.play(ctx, send); err != nil {
			return err
		}
	}
}

func (r replay) play(ctx context.Context, send func(*pluginv1.Ping) error) error {
	file, err := recording.Open(r.file)
	if err != nil {
		return err
	}
	defer file.Close()
	var last time.Duration
	due, sent := time.Now(), 0
	for {
		ping, err := file.Next()
		switch {
		case errors.Is(err, io.EOF) && sent == 0:
			return fmt.Errorf("%s holds no echoes", r.file)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		wire := toWire(ping)
		if wire.Validate() != nil { // a bare position, or a damaged ping
			continue
		}
		if sent == 0 {
			last = ping.At
		}
		pause := min(max(float64(ping.At-last)/r.rate, float64(shortestPause)), float64(longestPause))
		last, due = ping.At, due.Add(time.Duration(pause))
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Until(due)):
		}
		if err := send(wire); err != nil {
			return err
		}
		sent++
	}
}
