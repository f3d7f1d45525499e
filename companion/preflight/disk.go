package preflight

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/shoal-fleet/shoal/companion/journal"
)

const (
	megabyte  = 1 << 20
	leastFree = 10 * megabyte
	ampleFree = 200 * megabyte
)

func (c *checker) checkDisk() {
	folder, err := c.settings.StateFolder()
	var free uint64
	if err == nil {
		free, err = roomIn(folder)
	}
	switch {
	case err != nil:
		c.report.add(Unfit, "disk", "the journal cannot be written: %v", err)
	case free < leastFree:
		c.report.add(Unfit, "disk", "%d MB free in %s: make room for the journal", free/megabyte, folder)
	case free < ampleFree:
		c.report.add(Advice, "disk", "only %d MB free in %s", free/megabyte, folder)
	default:
		c.report.add(Fit, "disk", "%d MB free in %s", free/megabyte, folder)
	}
	paths, _ := journal.List(folder) // a folder that does not exist yet holds none
	for _, path := range paths {
		if _, err := journal.Read(path); err != nil {
			c.report.add(Advice, "journal", "%v", err)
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
