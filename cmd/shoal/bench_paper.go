package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/sitl/bench/paper"
)

func newPaperCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "paper [EXPERIMENT...]",
		Short: "Rerun the experiments of the CARE paper",
		Long: `Run the CARE paper's set-up on generated worlds, and print its five metrics beside the
published figures. The plots, the tables and every run's figures are written to --out.

The experiments are ` + strings.Join(paper.Experiments(), ", ") + `.
All of them take about half an hour of one core. If interrupted, the seeds that are done
are still reported.`,
		Example: `  shoal bench paper
  shoal bench paper scenario1 scenario2 --against shoal --seeds 3 --surveys`,
	}
	var options paper.Options
	cmd.Flags().IntVar(&options.Seeds, "seeds", 20, "how many worlds to run each set-up on")
	cmd.Flags().IntVar(&options.Jobs, "jobs", 0, "runs at once (default: one for each core)")
	cmd.Flags().StringSliceVar(&options.Against, "against", nil, "the `strategies` to compare with care (default: all)")
	surveys := cmd.Flags().Bool("surveys", false, "also write the result files of each run of seed 1")
	out := cmd.Flags().String("out", "shoal-paper", "`folder` for the plots and tables")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkOutFolder(*out); err != nil {
			return err
		}
		if options.Experiments = args; *surveys {
			options.Surveys = *out
		}
		options.Progress = func(done int) { fmt.Fprintf(cmd.ErrOrStderr(), "%d of %d seeds\n", done, options.Seeds) }
		bench, err := paper.NewBench(options)
		if err != nil {
			return badInput(err)
		}
		runErr := bench.Run(cmd.Context())
		if errors.Is(runErr, context.Canceled) {
			runErr = fmt.Errorf("interrupted after %d of %d seeds", bench.SeedsDone(), options.Seeds)
		}
		if runErr != nil && bench.SeedsDone() == 0 {
			return runErr
		}
		report := bench.Report()
		fmt.Fprint(cmd.OutOrStdout(), report.Tables)
		if err := report.Write(*out); err != nil {
			return errors.Join(runErr, err)
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "The plots are in %s.\n", *out)
		return runErr
	}
	return cmd
}
