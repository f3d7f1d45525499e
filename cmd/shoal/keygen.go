package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func init() { subcommands = append(subcommands, newKeygenCommand) }

func newKeygenCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "keygen [FILE]",
		Short: "Write a new fleet key",
		Long: `Writes a new random fleet key to FILE (default fleet.key), readable only by you.
An existing file is never overwritten.

Copy the file to every vehicle and station, and name it with --key. The key authenticates
the mesh's packets; it does not encrypt them.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := "fleet.key"
			if len(args) == 1 {
				path = args[0]
			}
			key, err := mesh.CreateKey(path)
			if err != nil {
				return badInput(err)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s (fingerprint %s). Copy it to every vehicle and station.\n", path, key.Fingerprint())
			return err
		},
	}
}
