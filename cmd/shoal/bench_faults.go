package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/bench/faults"
)

func newFaultsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "faults",
		Short: "Run the core through random faults, and check it against the truth",
		Long: `A seed decides a lake, a fleet and a list of faults. Vehicles die, reboot, lose radio or sonar,
are taken over, and see their position or the date jump. A checker then holds the fleet to
its promises: no false claim, no grounding, no collision, no lost contact, and a finish.

For a single seed, every event is printed. To use several machines, give each its own range.`,
		Example: `  shoal bench faults --seeds 1-500
  shoal bench faults --seeds 137 --out seed-137`,
		Args: cobra.NoArgs,
	}
	text := cmd.Flags().String("seeds", "1-200", "a seed, or a range `FROM-TO`")
	jobs := cmd.Flags().Int("jobs", 0, "seeds to run at once (default: one for each core)")
	out := cmd.Flags().String("out", "", "`folder` for the result files of a single seed")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		seeds, err := faults.ParseSeeds(*text)
		const mostJobs = 1024
		switch {
		case err != nil:
			return badInput(fmt.Errorf("--seeds: %w", err))
		case *jobs < 0 || *jobs > mostJobs:
			return badInput(fmt.Errorf("--jobs is %d, and must be from 1 to %d", *jobs, mostJobs))
		case seeds.Count() == 1:
			return replaySeed(cmd, seeds.From, *out)
		case *out != "":
			return badInput(errors.New("--out needs a single seed, not a range"))
		case *jobs == 0:
			*jobs = runtime.GOMAXPROCS(0)
		}
		return runSeeds(cmd, seeds, *jobs)
	}
	return cmd
}

func replaySeed(cmd *cobra.Command, seed uint64, folder string) error {
	if folder != "" {
		if err := checkOutFolder(folder); err != nil {
			return err
		}
	}
	stdout, plan := cmd.OutOrStdout(), faults.Draw(seed)
	fmt.Fprintf(stdout, "%s\n\n", plan)
	outcome, err := faults.Run(cmd.Context(), plan, func(line string) { fmt.Fprintln(stdout, line) })
	if err != nil {
		return err
	}
	if folder != "" && outcome.Survey != nil {
		if err := results.Write(folder, outcome.Survey); err != nil {
			return err
		}
		fmt.Fprintf(stdout, "\nResults are in %s: open report.html.\n", folder)
	}
	if fmt.Fprintf(stdout, "\n%s\n", outcome); outcome.Violation != nil {
		return fmt.Errorf("seed %d broke a promise", seed)
	}
	return nil
}

func runSeeds(cmd *cobra.Command, seeds faults.Seeds, jobs int) error {
	stdout, began := cmd.OutOrStdout(), time.Now()
	toldAt := began
	tally, err := faults.Campaign(cmd.Context(), seeds, jobs, func(outcome faults.Outcome, tally faults.Tally) {
		if seed := outcome.Seed(); outcome.Violation != nil {
			fmt.Fprintf(stdout, "Seed %d: %s\n  shoal bench faults --seeds %d\n", seed, outcome.Violation, seed)
		}
		if time.Since(toldAt) >= 10*time.Second {
			toldAt = time.Now()
			fmt.Fprintf(cmd.ErrOrStderr(), "%d of %d seeds, %d violations\n", tally.Seeds, seeds.Count(), tally.Violations)
		}
	})
	if tally.Seeds > 0 {
		fmt.Fprint(stdout, tally.Report(time.Since(began)))
	}
	switch {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("interrupted after %d of %d seeds", tally.Seeds, seeds.Count())
	case err == nil && tally.Violations > 0:
		return fmt.Errorf("%d of %d seeds broke a promise", tally.Violations, tally.Seeds)
	}
	return err
}
