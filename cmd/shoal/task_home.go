package main

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/shore"
)

func (r *taskRun) homeCommand() *cobra.Command {
	var vehicle uint8
	cmd := r.command("home POSITION", "Move the place to which vehicles return", cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		place, err := areafile.Options{}.Position(args[0])
		if err != nil {
			return badInput(fmt.Errorf("home needs a position, as in 45.801,1.872: %w", err))
		}
		if err := r.client.MoveHome(ctx, place, int(vehicle)); err != nil {
			return err
		}
		fmt.Fprintf(r.out, "Home is moved to %s.\n", position.DegreesMinutes(place))
		return nil
	})
	cmd.Long = `Move the place to which vehicles return: for a battery, when called back, and at the end.
POSITION is on the water, in degrees, degrees and minutes, UTM or MGRS. Put -- before one that begins with a minus sign.`
	cmd.Flags().Uint8Var(&vehicle, "vehicle", 0, "move only the home of the vehicle with this `ID`")
	return cmd
}

// printBatteries lists the calls at home, if the vehicles change batteries.
func printBatteries(w io.Writer, status shore.Status) {
	if status.Batteries == nil {
		return
	}
	minutes := func(seconds float64) float64 { return math.Ceil(max(seconds, 0) / 60) }
	for _, call := range status.Batteries.Calls {
		switch call.Stage {
		case shore.CallReady:
			fmt.Fprintf(w, "Vehicle %d has its battery, and waits for a resume.\n", call.Vehicle)
		case shore.CallAtHome:
			fmt.Fprintf(w, "Vehicle %d is home for a battery.\n", call.Vehicle)
		default:
			fmt.Fprintf(w, "Vehicle %d will be home for a battery in %.0f min.\n", call.Vehicle, minutes(call.In))
		}
	}
	if needed := status.Batteries.Needed; needed != nil && status.TimeLeft != nil {
		fmt.Fprintf(w, "About %.0f min left. Fresh batteries still needed: %d.\n", minutes(*status.TimeLeft), *needed)
	}
}
