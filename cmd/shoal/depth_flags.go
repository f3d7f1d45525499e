package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/geo/depthgrid"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sitl"
)

// depthFlags describe a simulation's seabed, and what its vehicles know of it.
type depthFlags struct{ seabed, depths string }

func addDepthFlags(flags *pflag.FlagSet, s *sitl.Scenario) *depthFlags {
	f := &depthFlags{}
	flags.StringVar(&f.seabed, "seabed", "", "`FILE` of the true depths, which the vehicles do not know: an ESRI ASCII grid in degrees, or a GeoTIFF; gives each vehicle a side-scan and a sounder")
	flags.StringVar(&f.depths, "depths", "", "`FILE` of depths known beforehand, such as an earlier survey's depths.tif; they guide the plan")
	flags.Var(decimal.Flag(&s.Settings.MinDepth, s.Settings.MinDepth), "min-depth", "depth of the shallowest water that vehicles enter, in `metres`")
	flags.Var(decimal.Flag(&s.Height, 0), "height", "height over the bed that a submersible holds, in `metres` (default: 7% of the swath with --seabed, else it holds a depth)")
	return f
}

func (f *depthFlags) apply(s *sitl.Scenario) (err error) {
	if f.seabed != "" {
		if s.Seabed, err = depthgrid.Read(f.seabed); err != nil {
			return fmt.Errorf("--seabed: %w", err)
		}
	}
	if f.depths != "" {
		if s.Depths, err = depthgrid.Read(f.depths); err != nil {
			return fmt.Errorf("--depths: %w", err)
		}
	}
	return nil
}
