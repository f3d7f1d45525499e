package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/bench"
)

const keepHelp = "`folder` in which to keep every run's result files"

func newLakesBench() *cobra.Command {
	var options bench.Options
	var plotFile string
	cmd := &cobra.Command{
		Use:   "lakes [AREA|FOLDER...]",
		Short: "Time the fleet against the time that lanes alone would take, and against CARE",
		Long: `Survey each area with four boats, and again with six of which one dies early, by both shoal and care.
A folder stands for its .geojson files. Without either, six generated lakes of 1 km² are used.`,
		RunE: func(cmd *cobra.Command, args []string) error {
			areas, err := bench.ReadAreas(args, 6)
			if err != nil {
				return badInput(err)
			}
			options.Progress = cmd.ErrOrStderr()
			tables, chart, err := bench.Lakes(cmd.Context(), areas, options)
			if err != nil {
				return err
			}
			fmt.Fprint(cmd.OutOrStdout(), tables)
			if plotFile == "" {
				return nil
			}
			return os.WriteFile(plotFile, chart, 0o644)
		},
	}
	cmd.Flags().StringVar(&options.Out, "out", "", keepHelp)
	cmd.Flags().StringVar(&plotFile, "plot", "", "SVG `FILE` to draw the comparison with care in")
	return cmd
}

func newSideScanBench() *cobra.Command {
	return withAreaBench(3, bench.SideScan, &cobra.Command{
		Use:   "side-scan [AREA|FOLDER...]",
		Short: "Time fleets with side-scans against their limit",
		Long: `Survey each area with four boats: with three widths of side-scan, as a mixed fleet, and over an unknown seabed.
A folder stands for its .geojson files. Without either, three generated lakes of 1 km² are used.`,
	})
}

func newSavingsBench() *cobra.Command {
	return withAreaBench(10, bench.Savings, &cobra.Command{
		Use:   "savings [AREA|FOLDER...]",
		Short: "Measure what Shoal's lanes and its sharing each save over CARE",
		Long: `Survey each area with six boats, of which one dies early: by care, by care's sharing with Shoal's lanes, and
by shoal. A folder stands for its .geojson files. Without either, ten generated lakes of 1 km² are used.`,
	})
}

// withAreaBench makes a command print a benchmark's table for the areas that it is given, or for so many generated ones.
func withAreaBench[Table any](generated int, measure func(context.Context, []geo.Area, bench.Options) (Table, error), cmd *cobra.Command) *cobra.Command {
	var options bench.Options
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		areas, err := bench.ReadAreas(args, generated)
		if err != nil {
			return badInput(err)
		}
		options.Progress = cmd.ErrOrStderr()
		table, err := measure(cmd.Context(), areas, options)
		fmt.Fprint(cmd.OutOrStdout(), table)
		return err
	}
	cmd.Flags().StringVar(&options.Out, "out", "", keepHelp)
	return cmd
}

func newPlannersBench() *cobra.Command {
	var options bench.Options
	cmd := &cobra.Command{
		Use:   "planners [AREA|FOLDER...]",
		Short: "Compare one vehicle's path with offline planners'",
		Long: `Survey each area as offline planners do: one vehicle that turns freely, no stand-off, lanes 40 m apart.
A folder stands for its .geojson files. Without either, ten generated areas are used. If a file
published.tsv lies beside the areas, the planners' results in it are set beside Shoal's.`,
		RunE: func(cmd *cobra.Command, args []string) error {
			areas, err := bench.ReadAreas(args, 10)
			if err != nil {
				return badInput(err)
			}
			var published []bench.Planner
			if len(args) > 0 {
				if published, err = bench.ReadPlanners(args[0]); err != nil {
					return badInput(err)
				}
			}
			options.Progress = cmd.ErrOrStderr()
			table, err := bench.Planners(cmd.Context(), areas, published, options)
			fmt.Fprint(cmd.OutOrStdout(), table)
			return err
		},
	}
	cmd.Flags().StringVar(&options.Out, "out", "", keepHelp)
	return cmd
}

func newScaleBench() *cobra.Command {
	var cells, hours int
	cmd := &cobra.Command{
		Use:   "scale",
		Short: "Measure the computing that large areas need",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cells < 100 || hours < 1 || hours > 10_000 {
				return badInput(errors.New("--cells must be at least 100, and --hours from 1 to 10000"))
			}
			table, err := bench.Scale(cmd.Context(), cells, time.Duration(hours)*time.Hour)
			fmt.Fprint(cmd.OutOrStdout(), table)
			return err
		},
	}
	cmd.Flags().IntVar(&cells, "cells", 1_000_000, "size of the lake on which decisions are timed")
	cmd.Flags().IntVar(&hours, "hours", 100, "simulated hours for which they are timed")
	return cmd
}
