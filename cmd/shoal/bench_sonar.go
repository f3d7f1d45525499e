package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sonar/sonarbench"
)

func newSonarBench() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sonar",
		Short: "Measure the side-scan detector on synthetic seabeds",
		Args:  cobra.NoArgs,
	}
	var area float64
	cmd.Flags().Var(decimal.Flag(&area, 0.25), "km2", "`area` of each kind of seabed")
	seed := cmd.Flags().Uint64("seed", 1, "seed of the speckle and the objects")
	save := cmd.Flags().String("save", "", "only write a short pass over some mines to this XTF `file`, to try shoal contacts on")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *save != "" {
			var file bytes.Buffer
			if err := sonarbench.WriteExample(&file, *seed); err != nil {
				return err
			}
			return badInput(os.WriteFile(*save, file.Bytes(), 0o644))
		}
		if area < 0.002 || area > 10 {
			return badInput(fmt.Errorf("--km2 is %g, and must be from 0.002 to 10", area))
		}
		return sonarbench.WriteTable(cmd.Context(), cmd.OutOrStdout(), area, *seed)
	}
	return cmd
}

func newTargetsBench(name, short string, write func(context.Context, io.Writer, geo.Area, int) error) *cobra.Command {
	cmd := &cobra.Command{Use: name + " [AREA]", Short: short, Args: cobra.MaximumNArgs(1)}
	seeds := cmd.Flags().Int("seeds", 20, "number of seeds")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *seeds < 1 || *seeds > 10_000 {
			return badInput(fmt.Errorf("--seeds is %d, and must be from 1 to 10000", *seeds))
		}
		area := lakes.Bay()
		if len(args) > 0 {
			if area, _, err = areafile.Read(args[0], areafile.Options{}); err != nil {
				return badInput(err)
			}
		}
		return write(cmd.Context(), cmd.OutOrStdout(), area, *seeds)
	}
	return cmd
}
