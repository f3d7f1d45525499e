package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/shore/basemap"
)

// basemapFlag is the value of --basemap: a path, and the file while its command runs.
type basemapFlag struct {
	path   string
	opened *basemap.Map
}

func (f *basemapFlag) String() string { return f.path }
func (*basemapFlag) Type() string     { return "string" }

func (f *basemapFlag) Set(path string) error {
	f.path = path
	return nil
}

// withBasemap gives a finished command the flag, and keeps the file open while the command runs.
func withBasemap(cmd *cobra.Command) *cobra.Command {
	flag, run := &basemapFlag{}, cmd.RunE
	cmd.Flags().Var(flag, "basemap", "draw the chart over this offline raster map, an MBTiles `FILE`")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if flag.path != "" {
			if flag.opened, err = basemap.Open(flag.path); err != nil {
				return badInput(fmt.Errorf("--basemap %w", err))
			}
			defer flag.opened.Close()
		}
		return run(cmd, args)
	}
	return cmd
}

// basemapOf returns a running command's map, or nil if it was given none.
func basemapOf(cmd *cobra.Command) *basemap.Map {
	if flag := cmd.Flag("basemap"); flag != nil {
		return flag.Value.(*basemapFlag).opened
	}
	return nil
}
