package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/shore/export"
	"github.com/shoal-fleet/shoal/shore/results"
)

func init() { subcommands = append(subcommands, newExportCommand) }

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export DIR...",
		Short: "Write the result files from one or more journals",
		Long: `Merge the journals of one survey, and write its report, tracks, gaps and summary, its contacts as
GeoJSON, CSV, KML and GPX, and what is left as an area to survey next.

Each DIR is a --state folder or one journal file. The daemons may still be running. The survey need
not be complete: summary.json says whether it is.`,
		Example: "  shoal export boat1/ boat2/ --out results",
		Args:    cobra.MinimumNArgs(1),
	}
	out := cmd.Flags().String("out", "shoal-out", "`DIR` to write the results to")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := results.CheckFolder(*out); err != nil {
			return badInput(err)
		}
		journals, notes, err := export.Find(paths)
		if err != nil {
			return badInput(err)
		}
		survey, err := export.Merge(journals)
		if err != nil {
			return badInput(err)
		}
		survey.Summary.Notes = append(notes, survey.Summary.Notes...)
		survey.Basemap, survey.Mosaic = basemapOf(cmd), mosaicOf(cmd)
		if err := results.WriteExports(*out, survey); err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%sResults are in %s\n", survey.Describe(), *out)
		return err
	}
	return withMaps(cmd)
}
