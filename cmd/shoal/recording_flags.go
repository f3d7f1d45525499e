package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

// recordingFlags say what a sonar recording may not say of itself.
type recordingFlags struct {
	forward, starboard float64
	latency            time.Duration
	zone               string
}

func (f *recordingFlags) add(flags *pflag.FlagSet) {
	flags.Var(decimal.Flag(&f.forward, 0), "forward", "metres that the sonar is ahead of the recorded position")
	flags.Var(decimal.Flag(&f.starboard, 0), "starboard", "metres that the sonar is to starboard of it")
	flags.DurationVar(&f.latency, "latency", 0, "how long after its echo a ping was recorded, such as 200ms")
	flags.StringVar(&f.zone, "utm-zone", "", "the `zone`, such as 19N, of an XTF file whose positions are in metres")
}

func (f *recordingFlags) check() error {
	if f.latency.Abs() > time.Minute {
		return fmt.Errorf("--latency %s is more than a minute", f.latency)
	}
	return nil
}

func (f *recordingFlags) mount() sonar.Mount {
	return sonar.Mount{Offset: geo.Vec{X: f.forward, Y: -f.starboard}, Latency: f.latency}
}

// open opens a recording. The path - stands for standard input.
func (f *recordingFlags) open(path string, stdin io.Reader) (source *recording.Recording, err error) {
	if path == "-" {
		source, err = recording.Read(stdin)
	} else {
		source, err = recording.Open(path)
	}
	if err != nil || f.zone == "" {
		return source, err
	}
	if err := source.SetUTMZone(f.zone); err != nil {
		source.Close()
		return nil, err
	}
	return source, nil
}
