package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/station"
)

func init() { subcommands = append(subcommands, newStationCommand) }

func newStationCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "station",
		Short: "Plan, watch and command a survey from a page ashore",
		Long: `Join the fleet's radio network, keep a journal of what is heard, and serve a page on which you draw
the area, send it to the vehicles, give orders and watch the survey. Unless each vehicle has a radio
pair of its own to the station, the fleet does not need it once it has started: stop it at any time,
and it catches up when it is back.

It needs only the radio and the fleet's key. To try the page without any vehicle, run:
shoal sim --live --untasked`,
		Example: `  shoal station --mesh serial:/dev/ttyUSB0:57600 --key fleet.key --basemap harbour.mbtiles
  shoal station --mesh udp-listen:127.0.0.1:14600,radio=ip --key fleet.key --area lake.geojson --swath 40`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	var config station.Config
	flags.StringVar(&config.Fence, "fence", "", "a `FILE` with the fence that the autopilots hold, such as QGroundControl's .plan")
	reader := settings.AddFlags(flags, "area", "polygon", "exclude", "crs", "corridor", "swath", "overlap", "speed", "standoff",
		"detection", "hull-radius", "mesh", "key", "insecure", "state", "log-level", "log-format")
	flags.Lookup("mesh").Usage = "link to the fleet, a URL, then any of ,radio=NAME ,rate=BYTES/S ,frame=BYTES ,delay=TIME ,duty=SHARE (repeatable)"
	flags.Uint8Var(&config.ID, "id", shore.DefaultID, "this station's `ID` on the mesh, from 251 to 255; each station needs its own")
	config.Page.AddFlags(flags)

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if config.Loaded, err = reader.Load(cmd.ErrOrStderr()); err != nil {
			return badInput(err)
		}
		config.Page.Basemap, config.Page.Mosaic = basemapOf(cmd), mosaicOf(cmd)
		opened, err := station.Open(config)
		if err != nil {
			return badInput(err)
		}
		fmt.Fprintln(cmd.OutOrStdout(), "The station's page is at", opened.URL())
		return opened.Run(cmd.Context())
	}
	return withMaps(cmd)
}
