package main

import (
	"errors"
	"net"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/settings"
)

func init() { subcommands = append(subcommands, newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Steer this vehicle through its autopilot, as one of a fleet or alone",
		Long: `Run the daemon beside an ArduPilot or PX4 autopilot. It surveys the fence that the autopilot holds,
once the operator starts it, and runs until it is stopped by a signal.

Every flag is also a variable: --turn-radius is SHOAL_TURN_RADIUS. Run shoal check first.`,
		Example: `  shoal run --autopilot serial:/dev/ttyACM0:115200
  shoal run --autopilot tcp:127.0.0.1:5760 --area bay.geojson --arm --autostart`,
		Args: cobra.NoArgs,
	}
	reader := settings.AddFlags(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		loaded, err := reader.Load(cmd.ErrOrStderr())
		if err != nil {
			return badInput(err)
		}
		if os.Getenv("GOGC") == "" {
			defer debug.SetGCPercent(debug.SetGCPercent(50)) // a companion computer is shorter of memory than of time
		}
		d, err := daemon.New(loaded)
		if errors.As(err, new(*net.OpError)) {
			return err // a port that is busy, or an address that is not up yet, may mend itself
		} else if err != nil {
			return badInput(err)
		}
		return d.Run(cmd.Context())
	}
	return cmd
}
