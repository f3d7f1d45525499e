package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/sitl/bench"
)

func init() { subcommands = append(subcommands, newBenchCommand) }

func newBenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench NAME",
		Short: "Rerun a table from the manual",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return badInput(fmt.Errorf("there is no benchmark %q: shoal bench lists them", args[0]))
			}
			return cmd.Help()
		},
	}
	cmd.AddCommand(newFaultsCommand(), newPaperCommand(), newLakesBench(), newSideScanBench(), newSavingsBench(), newPlannersBench(), newScaleBench(), newSonarBench(),
		newImazuBench(), newHarbourBench(),
		newTargetsBench("fusion", "Measure how a noisy fleet's sightings fuse, without and with second looks", bench.Fusion),
		newTargetsBench("prior", "Measure how much sooner a prior map finds clustered targets", bench.Prior))
	return cmd
}
