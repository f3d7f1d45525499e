package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl/harness"
)

func init() { subcommands = append(subcommands, newSitlCommand) }

func newSitlCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sitl [AREA] --firmware PATH",
		Short: "Survey an area with real autopilot firmware, in its simulator",
		Long: `Survey AREA as shoal sim does, but with one real firmware process and one real daemon for each
vehicle. PATH is a simulation build of ArduPilot Rover (ardurover), ArduSub (ardusub) or PX4 (px4);
nothing else is needed. Without AREA, a built-in bay is surveyed.

QGroundControl on this computer shows the fleet, and so does the page whose address is printed.
Ctrl-C ends every process, and writes the results so far.`,
		Example: `  shoal sitl --firmware ./ardurover --speedup 10
  shoal sitl bay.geojson --firmware ./ardurover --vehicles 3 --fail 2@300 --speedup 10
  shoal sitl bay.geojson --firmware ./ardusub --vehicles 2 --wait`,
		Args: cobra.MaximumNArgs(1),
	}
	flags := addSitlFlags(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		config, err := flags.parse(args, cmd.ErrOrStderr())
		if err != nil {
			return badInput(err)
		}
		if err := checkOutFolder(flags.scenario.out); err != nil {
			return err
		}
		if config.Shoal, err = os.Executable(); err != nil {
			return err
		}
		bar := newProgressBar(cmd.ErrOrStderr())
		config.Say = func(text string) {
			bar.clear()
			fmt.Fprintln(cmd.ErrOrStderr(), text)
		}
		fleet, err := harness.New(config)
		if err != nil {
			return badInput(err)
		}
		flags.page.Basemap, flags.page.Mosaic = basemapOf(cmd), mosaicOf(cmd)
		stopPage, err := servePage(cmd.Context(), fleet, flags.page)
		if err != nil {
			return badInput(err)
		}
		defer stopPage()
		if fleet.Dir, err = flags.makeFolder(); err != nil {
			return badInput(err)
		}
		survey, err := runHarness(cmd.Context(), fleet, bar)
		if err != nil && !errors.Is(err, errInterrupted) {
			return fmt.Errorf("%w (logs are in %s)", err, fleet.Dir)
		}
		if flags.logs == "" {
			defer os.RemoveAll(fleet.Dir)
		}
		if err != nil {
			return err
		}
		return deliver(cmd, flags.scenario.out, survey)
	}
	return withMaps(cmd)
}

var errInterrupted = errors.New("interrupted before the start: no results were written")

func runHarness(ctx context.Context, fleet *harness.Harness, bar *progressBar) (*results.Survey, error) {
	err := fleet.Run(ctx, bar.show)
	bar.clear()
	switch {
	case err != nil && !errors.Is(err, context.Canceled):
		return nil, err
	case !fleet.Started() && err != nil:
		return nil, errInterrupted
	case !fleet.Started():
		return nil, errors.New("every vehicle was lost before the start")
	}
	return fleet.Results()
}

// servePage gives the harness a shore station, and serves its page until stop is called.
func servePage(ctx context.Context, fleet *harness.Harness, options station.Options) (stop func(), err error) {
	if options.Address == switchedOff {
		return func() {}, nil
	}
	server, err := station.Listen(options)
	if err != nil {
		return nil, err
	}
	fleet.Station = new(station.Shared)
	fleet.Say("Watch at " + server.URL())
	ctx, stop = context.WithCancel(ctx)
	go func() { _ = server.Serve(ctx, fleet.Station, fleet.Fail) }() // the survey goes on without its page
	return stop, nil
}
