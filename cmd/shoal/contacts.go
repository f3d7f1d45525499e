package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

func init() { subcommands = append(subcommands, newContactsCommand) }

type contactsFlags struct {
	search                recording.Options
	recording             recordingFlags
	waterfall, thumbnails string
}

func newContactsCommand() *cobra.Command {
	var f contactsFlags
	cmd := &cobra.Command{
		Use:   "contacts FILE",
		Short: "Find contacts in a sonar recording",
		Long: `Find contacts in a sonar recording: XTF side-scan, an NMEA 0183 log, a SonarView .svlog, a Ping
Viewer .bin or a capture of the Ping protocol, gzipped or not. FILE may be - for standard input.

It prints GeoJSON points, the strongest first. What was read, and why nothing was found if
nothing was, goes to standard error. An empty list means that the bottom was examined: if it
could not be, or if what was seen cannot be placed, the exit status is 2.`,
		Example: "  shoal contacts pass.xtf --waterfall pass.png > contacts.geojson",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("give one recording to search, not %d", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.waterfall, "waterfall", "", "draw the pass, with its contacts boxed, in this PNG `file`")
	flags.StringVar(&f.thumbnails, "thumbnails", "", "save each side-scan contact's picture in this `folder`, as ID.png")
	flags.Var(decimal.Flag(&f.search.Threshold, sonar.DefaultThreshold), "threshold", "the least confidence to report, between 0 and 1")
	flags.Var(decimal.Flag(&f.search.MinRange, 0), "min-range", "metres within which a sounder is not trusted")
	f.recording.add(flags)
	return cmd
}

func (f *contactsFlags) check(path string) error {
	switch {
	case f.search.Threshold <= 0 || f.search.Threshold >= 1:
		return fmt.Errorf("--threshold %g is not between 0 and 1", f.search.Threshold)
	case f.search.MinRange < 0:
		return fmt.Errorf("--min-range %g is negative", f.search.MinRange)
	}
	source, sourceErr := os.Stat(path)
	if picture, err := os.Stat(f.waterfall); err == nil && sourceErr == nil && os.SameFile(source, picture) {
		return errors.New("--waterfall names the recording itself, which it would overwrite")
	}
	return f.recording.check()
}

func (f *contactsFlags) run(cmd *cobra.Command, path string) error {
	if err := f.check(path); err != nil {
		return badInput(err)
	}
	source, err := f.recording.open(path, cmd.InOrStdin())
	if err != nil {
		return badInput(err)
	}
	defer source.Close()
	f.search.Mount = f.recording.mount()
	f.search.Waterfall = f.waterfall != ""
	defer debug.SetGCPercent(debug.SetGCPercent(25)) // little is live, so collecting often is cheap
	findings, err := recording.Search(cmd.Context(), source, f.search)
	if cmd.Context().Err() != nil {
		return cmd.Context().Err()
	} else if err != nil {
		return badInput(fmt.Errorf("%s: %w", path, err))
	}
	if err := f.savePictures(findings, cmd.ErrOrStderr()); err != nil {
		return badInput(err)
	}
	if err := source.Check(findings); err != nil {
		return badInput(fmt.Errorf("%s: %w", path, err))
	}
	for _, note := range source.Notes(findings) {
		fmt.Fprintln(cmd.ErrOrStderr(), note)
	}
	contacts := make([]results.Contact, len(findings.Contacts))
	for i, found := range findings.Contacts {
		if contacts[i] = results.ContactOf(&found.Contact, found.Frame); !found.UTC.IsZero() {
			contacts[i].UTC = found.UTC.Format(time.RFC3339)
		}
	}
	return results.WriteContacts(cmd.OutOrStdout(), contacts)
}

func (f *contactsFlags) savePictures(findings *recording.Findings, stderr io.Writer) error {
	if f.waterfall != "" {
		var picture bytes.Buffer
		if err := findings.WriteWaterfall(&picture); err != nil {
			fmt.Fprintln(stderr, "warning: no waterfall:", err)
		} else if err := os.WriteFile(f.waterfall, picture.Bytes(), 0o644); err != nil {
			return fmt.Errorf("--waterfall: %w", err)
		}
	}
	if f.thumbnails == "" {
		return nil
	}
	err := os.MkdirAll(f.thumbnails, 0o755)
	for _, found := range findings.Contacts {
		if err == nil && found.Thumbnail != nil {
			err = os.WriteFile(filepath.Join(f.thumbnails, found.ID.String()+".png"), found.Thumbnail, 0o644)
		}
	}
	if err != nil {
		return fmt.Errorf("--thumbnails: %w", err)
	}
	return nil
}
