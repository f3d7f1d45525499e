package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

// benchmarks holds a constructor for each subcommand of bench; the benchmark's own file adds it.
var benchmarks []func() *cobra.Command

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
	for _, build := range benchmarks {
		cmd.AddCommand(build())
	}
	return cmd
}
