package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/sitl/bench"
)

func newImazuBench() *cobra.Command {
	return &cobra.Command{
		Use:   "imazu",
		Short: "Run a boat through Imazu's 22 encounters with other vessels, with and without AIS",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table, err := bench.Imazu(cmd.Context())
			fmt.Fprint(cmd.OutOrStdout(), table)
			return err
		},
	}
}

func newHarbourBench() *cobra.Command {
	var options bench.Options
	var seeds int
	cmd := &cobra.Command{
		Use:   "harbour",
		Short: "Measure what a ferry and a barge cost a survey, and how near the fleet comes to them",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if seeds < 1 || seeds > 1000 {
				return badInput(errors.New("--seeds must be from 1 to 1000"))
			}
			options.Progress = cmd.ErrOrStderr()
			table, err := bench.Harbour(cmd.Context(), seeds, options)
			fmt.Fprint(cmd.OutOrStdout(), table)
			return err
		},
	}
	cmd.Flags().IntVar(&seeds, "seeds", 3, "how many times to survey with each pair of routes")
	cmd.Flags().StringVar(&options.Out, "out", "", keepHelp)
	return cmd
}
