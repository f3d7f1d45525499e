package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sitl"
)

func init() { subcommands = append(subcommands, newAreaCommand) }

type areaCommand struct {
	reading                areafile.Options
	survey                 companion.Settings
	asJSON                 bool
	picture, plan, geoJSON string
	maxVertices            int
}

func newAreaCommand() *cobra.Command {
	a := areaCommand{survey: sitl.NewScenario(geo.Area{}).Settings}
	cmd := &cobra.Command{
		Use:   "area FILE",
		Short: "Describe, draw or convert an area file",
		Long: `Says what Shoal understands of an area file, and how it would tile it.

It reads QGroundControl and Cockpit plans, Mission Planner's .waypoints, .poly and .fen files, KML
and KMZ, GPX, GeoJSON, WKT, GeoPackage, shapefiles (plain or zipped), and lists of corners in
degrees and minutes, UTM or MGRS, whatever the file is called.`,
		Example: `  shoal area lake.kmz --draw lake.svg
  shoal area lakes.shp --polygon Grasmere --plan fence.plan
  shoal area corners.csv --crs EPSG:32630
  shoal area route.gpx --corridor 200`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&a.asJSON, "json", false, "print the description as JSON")
	a.reading.AddFlags(flags)
	flags.StringVar(&a.picture, "draw", "", "draw the area in this SVG `FILE`")
	flags.StringVar(&a.geoJSON, "geojson", "", "write the area to this GeoJSON `FILE`")
	flags.StringVar(&a.plan, "plan", "", "write a QGroundControl plan `FILE` whose fence takes in no land")
	flags.IntVar(&a.maxVertices, "max-vertices", 64, "the most vertices that the plan's fence may have")
	flags.Var((*decimal.Value)(&a.survey.Swath), "swath", "full width that the sonar searches in one pass, in `metres`")
	flags.Var((*decimal.Value)(&a.survey.Overlap), "overlap", "`fraction` of the swath that neighbouring lanes share")
	flags.Var((*decimal.Value)(&a.survey.Standoff), "standoff", "clearance from the shore, in `metres`")
	return cmd
}

func (a *areaCommand) check(path string) error {
	switch {
	case a.maxVertices < 3:
		return fmt.Errorf("--max-vertices must be at least 3, not %d", a.maxVertices)
	case a.picture != "" && !strings.EqualFold(filepath.Ext(a.picture), ".svg"):
		return fmt.Errorf("--draw writes SVG, so %s must end in .svg", a.picture)
	}
	input, _ := os.Stat(path) // reading the file reports what is wrong with it
	outputs := []string{a.picture, a.plan, a.geoJSON}
	for i, output := range outputs {
		existing, _ := os.Stat(output)
		if os.SameFile(input, existing) {
			return fmt.Errorf("%s is the area file itself: write to another name", output)
		}
		if output != "" && slices.Contains(outputs[:i], output) {
			return fmt.Errorf("%s is named for two outputs", output)
		}
	}
	return nil
}

func (a *areaCommand) run(cmd *cobra.Command, path string) error {
	if err := cmp.Or(a.survey.Validate(), a.check(path)); err != nil {
		return badInput(err)
	}
	file, err := areafile.Inspect(path, a.reading)
	if err != nil {
		return badInput(err)
	}
	chart, err := geo.NewChart(file.Area, a.survey.Spec())
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", path, err))
	}
	description := areafile.Describe(file, chart)
	var fitted orb.MultiPolygon
	if a.plan != "" {
		if err := description.FitFence(file.Area, a.maxVertices); err != nil {
			return badInput(fmt.Errorf("%s: %w", path, err))
		}
		fitted = description.PlanFence.Water.Fence
	}
	if err := cmp.Or(
		save(a.plan, func() ([]byte, error) { return areafile.MarshalPlan(description.PlanFence.Fence) }),
		save(a.geoJSON, func() ([]byte, error) { return areafile.MarshalGeoJSON(file.Area) }),
		save(a.picture, func() ([]byte, error) { return areafile.MarshalSVG(file, fitted), nil }),
	); err != nil {
		return err
	}

	for _, note := range description.Notes {
		cmd.PrintErrln("note:", note)
	}
	if !a.asJSON {
		_, err = fmt.Fprint(cmd.OutOrStdout(), description)
		return err
	}
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(description)
}

// save writes an optional output by way of a temporary file, so that a failure leaves an earlier one as it was.
func save(path string, content func() ([]byte, error)) error {
	if path == "" {
		return nil
	}
	data, err := content()
	if err != nil {
		return err
	}
	if info, statErr := os.Lstat(path); statErr == nil && !info.Mode().IsRegular() {
		return badInput(os.WriteFile(path, data, 0o644)) // renaming would replace a link or a device itself
	}
	temporary := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	defer os.Remove(temporary)
	if err = os.WriteFile(temporary, data, 0o644); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", path, errors.Unwrap(err)))
	}
	return nil
}
