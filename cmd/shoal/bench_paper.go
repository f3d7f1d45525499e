package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/bench/paper"
)

func init() { benchmarks = append(benchmarks, newPaperCommand) }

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
		if err := checkPaperFlags(options, *out); err != nil {
			return badInput(err)
		}
		if options.Experiments = args; options.Jobs == 0 {
			options.Jobs = runtime.GOMAXPROCS(0)
		}
		if *surveys {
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
		return errors.Join(runErr, deliverPaper(cmd, *out, bench.Report()))
	}
	return cmd
}

func checkPaperFlags(options paper.Options, out string) error {
	if options.Seeds < 1 {
		return fmt.Errorf("--seeds is %d, and must be at least 1", options.Seeds)
	}
	if options.Jobs < 0 {
		return fmt.Errorf("--jobs is %d, and cannot be negative", options.Jobs)
	}
	for _, name := range options.Against {
		if !slices.Contains(companion.Strategies(), name) {
			return fmt.Errorf("--against names %q, and the strategies are %s", name, strings.Join(companion.Strategies(), ", "))
		}
	}
	if err := results.CheckFolder(out); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	return nil
}

func deliverPaper(cmd *cobra.Command, folder string, report paper.Report) error {
	fmt.Fprint(cmd.OutOrStdout(), report.Tables)
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for name, data := range report.Files {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o644); err != nil {
			return err
		}
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "The plots are in %s.\n", folder)
	return nil
}
