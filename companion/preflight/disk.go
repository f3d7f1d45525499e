package preflight

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/internal/disk"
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
	checkRecording(report, s)
	paths, _ := journal.List(folder) // a folder that does not exist yet holds none
	for _, path := range paths {
		if _, err := journal.Read(path); err != nil {
			report.add(Advice, "journal", "%v", err)
		}
	}
}

func checkRecording(report *Report, s *settings.Settings) {
	if s.Record == "" {
		return
	}
	switch free, err := roomIn(string(s.Record)); {
	case err != nil:
		report.add(Unfit, "recording", "pings cannot be recorded: %v", err)
	case float64(free) < s.RecordBytes():
		report.add(Advice, "recording", "%d MB free in %s, which is less than --record-limit", free/megabyte, s.Record)
	default:
		report.add(Fit, "recording", "%d MB free in %s", free/megabyte, s.Record)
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
	return disk.Free(folder)
}
