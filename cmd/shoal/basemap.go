package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/shore/basemap"
)

// mapFlag is the value of --basemap or --mosaic: a path, and the file while its command runs.
type mapFlag struct {
	path   string
	opened *basemap.Map
}

func (f *mapFlag) String() string { return f.path }
func (*mapFlag) Type() string     { return "string" }

func (f *mapFlag) Set(path string) error {
	f.path = path
	return nil
}

// withMaps gives a finished command the flags for the pictures under its chart.
func withMaps(cmd *cobra.Command) *cobra.Command {
	addMapFlag(cmd, "basemap", "draw the chart over this offline raster map, an MBTiles `FILE`", basemap.Open)
	addMapFlag(cmd, "mosaic", "show this side-scan mosaic under the contacts, a GeoTIFF `FILE` from shoal mosaic", basemap.OpenMosaic)
	return cmd
}

// addMapFlag also keeps the flag's file open while the command runs.
func addMapFlag(cmd *cobra.Command, name, help string, open func(path string) (*basemap.Map, error)) {
	flag, run := &mapFlag{}, cmd.RunE
	cmd.Flags().Var(flag, name, help)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if flag.path != "" {
			if flag.opened, err = open(flag.path); err != nil {
				return badInput(fmt.Errorf("--%s %w", name, err))
			}
			defer flag.opened.Close()
		}
		return run(cmd, args)
	}
}

func basemapOf(cmd *cobra.Command) *basemap.Map { return mapOf(cmd, "basemap") }
func mosaicOf(cmd *cobra.Command) *basemap.Map  { return mapOf(cmd, "mosaic") }

// mapOf returns one of a running command's maps, or nil if it was given none.
func mapOf(cmd *cobra.Command, name string) *basemap.Map {
	if flag := cmd.Flag(name); flag != nil {
		return flag.Value.(*mapFlag).opened
	}
	return nil
}
