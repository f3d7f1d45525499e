package preflight

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/settings"
)

const (
	megabyte  = 1 << 20
	leastFree = 10 * megabyte
	ampleFree = 200 * megabyte
)

func checkDisk(report *Report, s *settings.Settings) {
	folder, err := s.StateFolder()
	var free uint64
	if err == nil {
		free, err = roomIn(folder)
	}
	switch {
	case err != nil:
		report.add(Unfit, "disk", "the journal cannot be written: %v", err)
	case free < leastFree:
		report.add(Unfit, "disk", "%d MB free in %s: make room for the journal", free/megabyte, folder)
	case free < ampleFree:
		report.add(Advice, "disk", "only %d MB free in %s", free/megabyte, folder)
	default:
		report.add(Fit, "disk", "%d MB free in %s", free/megabyte, folder)
	}
	paths, _ := journal.List(folder) // a folder that does not exist yet holds none
	for _, path := range paths {
		if _, err := journal.Read(path); err != nil {
			report.add(Advice, "journal", "%v", err)
		}
	}
}

// roomIn returns the free bytes where folder is or would be made, having shown that a file can be made there.
func roomIn(folder string) (uint64, error) {
	probe, err := os.CreateTemp(folder, ".shoal-check-*")
	if parent := filepath.Dir(folder); errors.Is(err, fs.ErrNotExist) && parent != folder {
		return roomIn(parent)
	} else if err != nil {
		return 0, err
	}
	if err := errors.Join(probe.Close(), os.Remove(probe.Name())); err != nil {
		return 0, err
	}
	return freeBytes(folder)
}
