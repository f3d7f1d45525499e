// Package export turns journals into a survey's results.
package export

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

type found struct {
	*journal.Contents
	path    string
	named   bool // by the user, not found in a folder
	written time.Time
}

// Find reads the journals at the given files and folders, and returns those of one survey: that of the
// first file named, or else the latest that has any work in it. The notes say what was left out.
func Find(paths []string) (journals []*journal.Contents, notes []string, err error) {
	var all []found
	var unreadable []error
	for _, path := range paths {
		files, err := journal.List(path)
		if err != nil {
			return nil, nil, err
		}
		if len(files) == 0 {
			return nil, nil, fmt.Errorf("%s holds no journal: name the folder that shoal run had as --state", path)
		}
		for _, file := range files {
			if one, err := read(file, file == path); err == nil {
				all = append(all, one)
			} else {
				unreadable = append(unreadable, err)
			}
		}
	}
	if len(all) == 0 {
		return nil, nil, unreadable[0]
	}
	for _, err := range unreadable {
		notes = append(notes, fmt.Sprintf("Left out, so contacts may be missing: %v.", err))
	}
	chosen := slices.MaxFunc(all, preference)
	for _, one := range all {
		switch {
		case one.Survey == chosen.Survey:
			journals = append(journals, one.Contents)
		case one.named:
			return nil, nil, errors.New(chosen.path + " and " + one.path + " are of different surveys, and cannot be merged")
		case one.worked():
			notes = append(notes, fmt.Sprintf("Left out: %s, which is of another survey; name that file to export it.", one.path))
		}
	}
	return journals, notes, nil
}

func read(path string, named bool) (found, error) {
	contents, err := journal.Read(path)
	if err != nil {
		return found{}, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return found{}, err
	}
	return found{contents, path, named, info.ModTime()}, nil
}

// worked tells whether any vehicle has moved or searched, as against only having been told of the survey.
func (f found) worked() bool {
	return len(f.Track) > 0 || slices.ContainsFunc(f.Entries, func(entry mesh.Entry) bool {
		decoded, _ := record.Decode(1, entry.Body)
		switch decoded.(type) {
		case record.Header, record.Piece, record.Abilities, record.Holding, record.FenceRequest:
			return false
		}
		return true
	})
}

func preference(a, b found) int {
	switch {
	case a.named && b.named:
		return 0
	case a.named != b.named:
		return favour(a.named)
	case a.worked() != b.worked():
		return favour(a.worked())
	}
	return a.written.Compare(b.written)
}

func favour(first bool) int {
	if first {
		return 1
	}
	return -1
}
