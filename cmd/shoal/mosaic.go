package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/shoal-fleet/shoal/geo/geotiff"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

func init() { subcommands = append(subcommands, newMosaicCommand) }

type mosaicFlags struct {
	recordings recordingFlags
	out        string
	pixel      float64
}

func newMosaicCommand() *cobra.Command {
	var f mosaicFlags
	cmd := &cobra.Command{
		Use:   "mosaic FILE... --out FILE.tif",
		Short: "Make a picture of the seabed from side-scan recordings",
		Long: `Paint the side-scan pings of one or more recordings on a north-up grid, and write it as a GeoTIFF.
Each FILE is any recording that shoal contacts reads, or - for standard input. The pings are corrected
for slant range and gain, and those made in turns are left out.

To see the mosaic under the contacts, give it to shoal station or shoal export with --mosaic.`,
		Example: "  shoal mosaic boat1/*.xtf boat2/*.xtf --out mosaic.tif",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := f.check(); err != nil {
				return badInput(err)
			}
			area, err := f.make(cmd.Context(), paths, cmd.InOrStdin(), cmd.ErrOrStderr())
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s shows %.0f m² of seabed in pixels of %g m.\n", f.out, area, f.pixel)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&f.out, "out", "", "the GeoTIFF `file` to write")
	cmd.Flags().Var(decimal.Flag(&f.pixel, recording.DefaultPixel), "pixel", "width of a pixel, in `metres`")
	f.recordings.add(cmd.Flags())
	return cmd
}

func (f *mosaicFlags) check() error {
	const finest, coarsest = 0.02, 5.0
	switch {
	case f.out == "":
		return errors.New("--out is needed: the GeoTIFF to write, such as mosaic.tif")
	case f.pixel < finest || f.pixel > coarsest:
		return fmt.Errorf("--pixel is %g, and must be from %g to %g", f.pixel, finest, coarsest)
	case !replaceable(f.out): // as when a shell's pattern follows --out, and so names a recording
		return fmt.Errorf("--out %s exists and is not a TIFF, so it will not be overwritten", f.out)
	}
	return f.recordings.check()
}

// replaceable tells whether a path is free, or holds an empty file or a TIFF.
func replaceable(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err != nil
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, 4)
	n, _ := file.Read(start) // a file that cannot be read is not known to be a TIFF
	return info.Size() == 0 || geotiff.IsTIFF(start[:n])
}

// make writes the mosaic of some recordings, and returns the square metres that it shows. If it fails, an earlier
// file of that name stays.
func (f *mosaicFlags) make(ctx context.Context, paths []string, stdin io.Reader, stderr io.Writer) (float64, error) {
	staged, err := os.CreateTemp(filepath.Dir(f.out), ".shoal-writing-*")
	if onPath, failed := errors.AsType[*fs.PathError](err); failed {
		return 0, badInput(fmt.Errorf("--out: cannot write %s: %w", f.out, onPath.Err))
	} else if err != nil {
		return 0, err
	}
	defer os.Remove(staged.Name())
	defer staged.Close()

	mosaic := recording.NewMosaic(f.pixel, filepath.Dir(f.out))
	defer mosaic.Close()
	notes, err := f.paint(ctx, mosaic, paths, stdin)
	if err != nil {
		return 0, err
	}
	if err = errors.Join(mosaic.WriteGeoTIFF(staged), staged.Chmod(0o644), staged.Close()); err == nil {
		err = os.Rename(staged.Name(), f.out)
	}
	if err != nil {
		return 0, fmt.Errorf("cannot write %s: %w", f.out, err)
	}
	for _, note := range notes {
		fmt.Fprintln(stderr, note)
	}
	return mosaic.Area(), nil
}

// paint passes over a recording that has no imagery, such as one made at the jetty, if any other has some.
func (f *mosaicFlags) paint(ctx context.Context, mosaic *recording.Mosaic, paths []string, stdin io.Reader) (notes []string, err error) {
	var firstEmpty error
	for _, path := range paths {
		source, err := f.recordings.open(path, stdin)
		if err != nil {
			return nil, badInput(err)
		}
		read, err := mosaic.Add(ctx, source, f.recordings.mount())
		source.Close()
		switch {
		case ctx.Err() != nil:
			return nil, errors.New("interrupted: no mosaic was written")
		case errors.Is(err, recording.ErrNoImagery):
			if read = []string{"warning: " + err.Error()}; firstEmpty == nil {
				firstEmpty = fmt.Errorf("%s: %w", path, err)
			}
		case errors.As(err, new(*fs.PathError)): // the disk failed, or is full
			return nil, err
		case err != nil:
			return nil, badInput(fmt.Errorf("%s: %w", path, err))
		}
		for _, note := range read {
			notes = append(notes, path+": "+note)
		}
	}
	if mosaic.Area() == 0 {
		return nil, badInput(firstEmpty)
	}
	return notes, nil
}
