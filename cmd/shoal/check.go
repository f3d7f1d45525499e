package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/companion/preflight"
	"github.com/shoal-fleet/shoal/companion/settings"
)

func init() { subcommands = append(subcommands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Inspect this vehicle before a launch, and list what needs fixing",
		Long: `Check the link, firmware, position, fence, battery, parameters, sonar, mesh and disk, with the
settings of shoal run. It changes nothing. Stop the daemon first: the two cannot share a port.

Exit status: 0 fit, 1 unfit.`,
		Example: "  shoal check --autopilot serial:/dev/ttyACM0:115200 --speed 1.5",
		Args:    cobra.NoArgs,
	}
	reader := settings.AddFlags(cmd.Flags())
	asJSON := cmd.Flags().Bool("json", false, "print the findings as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		loaded, err := reader.Load(cmd.ErrOrStderr())
		if err != nil {
			return badInput(err)
		}
		report, err := preflight.Check(cmd.Context(), loaded)
		if err != nil {
			return badInput(err)
		}
		if *asJSON {
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(report)
		} else {
			err = report.Print(cmd.OutOrStdout())
		}
		if unfit := report.Unfit(); len(unfit) > 0 {
			return fmt.Errorf("not fit to start: %s", strings.Join(unfit, ", "))
		}
		return err
	}
	return cmd
}
