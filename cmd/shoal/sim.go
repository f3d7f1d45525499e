package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/shore/basemap"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

func init() { subcommands = append(subcommands, newSimCommand) }

func newSimCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sim [AREA]",
		Short: "Survey an area with a simulated fleet",
		Long: `Survey AREA with a simulated fleet, and write the results: summary.json, tracks.geojson,
contacts.geojson, gaps.geojson and report.html. Without AREA, a built-in bay is surveyed.

Each simulated vehicle runs the same core as a real one.

With --live the fleet runs in real time, appears in QGroundControl on this computer, and is shown
on a station page whose address is printed. With --wait as well, it takes a fence and parameters
from QGroundControl, and waits for the start.`,
		Example: `  shoal sim
  shoal sim lake.geojson --vehicles 6 --fail 2@3000 --targets 40
  shoal sim harbour.kml --swath 16 --standoff 5 --radio sik --loss 0.3
  shoal sim box.geojson --retask larger.geojson@1500
  shoal sim --live --wait --targets 20 --speedup 10`,
		Args: cobra.MaximumNArgs(1),
	}
	flags := addScenarioFlags(cmd.Flags())
	retasks := cmd.Flags().StringArray("retask", nil, "send the fleet another area over the radio, as `FILE@SECONDS`; repeatable")
	operator := addLiveFlags(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := operator.check(cmd.Flags()); err != nil {
			return badInput(err)
		}
		scenario, err := flags.parse(args, cmd.ErrOrStderr())
		if err == nil {
			scenario.Retasks, err = parseRetasks(*retasks, flags.area, cmd.ErrOrStderr())
		}
		if err != nil {
			return badInput(err)
		}
		if err := checkOutFolder(flags.out); err != nil {
			return err
		}
		if flags.sensor.render {
			scenario.RecordIn = filepath.Join(flags.out, recordingsFolder)
		}
		if operator.live {
			return operator.run(cmd, args, scenario, flags.out)
		}
		simulation, err := sitl.New(scenario)
		if err != nil {
			return badInput(inArea(args, err))
		}
		warnOfRange(cmd.ErrOrStderr(), simulation.World)
		bar := newProgressBar(cmd.ErrOrStderr())
		err = simulation.Run(cmd.Context(), func() { bar.follow(simulation) })
		bar.clear()
		if errors.Is(err, context.Canceled) {
			return errors.New("interrupted: no results were written")
		} else if err != nil {
			return err
		}
		return deliver(cmd, flags.out, simulation.Results())
	}
	return withMaps(cmd)
}

// parseRetasks reads each file as the first area was read, except that it takes all its polygons.
func parseRetasks(texts []string, first areafile.Options, stderr io.Writer) (retasks []sitl.Retask, err error) {
	for _, text := range texts {
		split := max(0, strings.LastIndex(text, "@"))
		at, err := decimal.ParseSetting(strings.TrimPrefix(text[split:], "@"))
		if split == 0 || err != nil || at < 0 {
			return nil, fmt.Errorf("--retask %q needs an area file and the seconds from the start, as in larger.geojson@1500", text)
		}
		area, notes, err := areafile.Read(text[:split], areafile.Options{CRS: first.CRS, Corridor: first.Corridor})
		if err != nil {
			return nil, fmt.Errorf("--retask: %w", err)
		}
		for _, note := range notes {
			fmt.Fprintf(stderr, "note: %s: %s\n", text[:split], note)
		}
		retasks = append(retasks, sitl.Retask{At: seconds(at), Area: area})
	}
	return retasks, nil
}

// warnOfRange names, before the start, any water that the batteries put out of reach.
func warnOfRange(stderr io.Writer, world *sitl.World) {
	if squareMetres := world.TooFar(); squareMetres > 0 {
		fmt.Fprintln(stderr, "note:", results.DescribeTooFar(squareMetres))
	}
}

// follow shows a simulation's progress, if it is time to.
func (b *progressBar) follow(simulation *sitl.Simulation) {
	if b.due() {
		b.show(simulation.Searched(), simulation.Elapsed())
	}
}

// inArea adds the area's file, if there is one, to an error.
func inArea(args []string, err error) error {
	if len(args) == 0 {
		return err
	}
	return fmt.Errorf("%s: %w", args[0], err)
}

// checkOutFolder refuses a folder that could not take the results, before any time is spent on them.
func checkOutFolder(folder string) error {
	if err := results.CheckFolder(folder); err != nil {
		return badInput(fmt.Errorf("--out: %w", err))
	}
	return nil
}

// recordingsFolder is where a simulation's rendered pings go, within the folder of its results.
const recordingsFolder = "recordings"

// makeOwnMosaic adds the mosaic of a simulation's recordings to its results, and opens it.
func makeOwnMosaic(ctx context.Context, folder string) (*basemap.Map, error) {
	paths := sitl.Recordings(filepath.Join(folder, recordingsFolder))
	if len(paths) == 0 {
		return nil, errors.New("no ping was recorded")
	}
	flags := mosaicFlags{out: filepath.Join(folder, "mosaic.tif"), pixel: recording.DefaultPixel}
	// A live survey that was interrupted still gets its results.
	if _, err := flags.make(context.WithoutCancel(ctx), paths, nil, io.Discard); err != nil {
		return nil, err
	}
	return basemap.OpenMosaic(flags.out)
}

// deliver writes a survey's result files and its summary. An incomplete survey is an error.
func deliver(cmd *cobra.Command, folder string, survey *results.Survey) error {
	survey.Basemap, survey.Mosaic = basemapOf(cmd), mosaicOf(cmd)
	if rendered, _ := cmd.Flags().GetBool("render-pings"); rendered {
		if own, err := makeOwnMosaic(cmd.Context(), folder); err != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning: no mosaic:", err)
		} else {
			defer own.Close()
			survey.Mosaic = cmp.Or(survey.Mosaic, own)
		}
	}
	if err := results.Write(folder, survey); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%sResults are in %s: open report.html.\n", survey.Describe(), folder)
	if !survey.Summary.Complete {
		if survey.Detection != nil && survey.Detection.Standard() != "" {
			return errors.New("the survey is incomplete: report.html shows what was not searched, or not to the standard")
		}
		return errors.New("the survey is incomplete: gaps.geojson shows what was not searched")
	}
	return nil
}
