package results

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is one result file.
type File struct {
	Name      string
	MediaType string
	Write     func(io.Writer, *Survey) error
}

// files returns the five files that every survey leaves.
func files() []File {
	return []File{
		{"report.html", "text/html; charset=utf-8", writeReport},
		{"tracks.geojson", geoJSONType, writeTracks},
		{"contacts.geojson", geoJSONType, writeContacts},
		{"gaps.geojson", geoJSONType, writeGaps},
		{"summary.json", "application/json", writeSummary},
	}
}

// Write puts the five result files and the survey's grids in dir, which it creates if need be. If it fails, what
// was in dir stays.
func Write(dir string, survey *Survey) error { return writeAll(dir, survey, files()) }

// CheckFolder tells whether Write could use dir, so that a long survey is not run in vain. It leaves nothing
// behind.
func CheckFolder(dir string) error {
	if dir == "" {
		return errors.New("the results folder has no name")
	}
	return inFolder(dir, checkFolder(dir))
}

func checkFolder(dir string) error {
	nearest := filepath.Clean(dir)
	info, err := os.Stat(nearest)
	for err != nil && filepath.Dir(nearest) != nearest {
		nearest = filepath.Dir(nearest)
		info, err = os.Stat(nearest)
	}
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is a file, not a folder", nearest)
	}
	probe, err := os.MkdirTemp(nearest, stagePattern)
	if err != nil {
		return err
	}
	return errors.Join(os.Remove(probe), checkTargets(dir, files()))
}

func checkTargets(dir string, files []File) error {
	for _, file := range files {
		if info, err := os.Lstat(filepath.Join(dir, file.Name)); err == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder", file.Name)
		}
	}
	return nil
}

// inFolder words an error by the user's folder, not by a temporary file's name.
func inFolder(dir string, err error) error {
	if err == nil {
		return nil
	}
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	}
	return fmt.Errorf("cannot write results to %s: %w", dir, err)
}

const stagePattern = ".shoal-writing-*"

func writeAll(dir string, survey *Survey, files []File) error {
	if err := CheckFolder(dir); err != nil {
		return err
	}
	return inFolder(dir, stageAndSwap(dir, survey, append(files, survey.Grids()...)))
}

func stageAndSwap(dir string, survey *Survey, files []File) error {
	if err := checkTargets(dir, files); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	stage, err := os.MkdirTemp(dir, stagePattern)
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	for _, file := range files {
		if err := writeFile(filepath.Join(stage, file.Name), survey, file); err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	return swapIn(stage, dir, files)
}

func writeFile(path string, survey *Survey, file File) error {
	out, err := os.Create(path)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(out, 1<<16)
	if err = file.Write(buffered, survey); err == nil {
		err = buffered.Flush()
	}
	if err == nil {
		err = out.Sync()
	}
	if closeErr := out.Close(); err == nil {
		err = closeErr
	}
	return err
}

// swapIn replaces all of the files or none. On Windows a rename fails while another program has the file open.
func swapIn(stage, dir string, files []File) error {
	var done [][2]string
	move := func(from, to string) error {
		err := os.Rename(from, to)
		if err == nil {
			done = append(done, [2]string{from, to})
		}
		return err
	}
	for _, file := range files {
		target, staged := filepath.Join(dir, file.Name), filepath.Join(stage, file.Name)
		err := move(target, staged+".earlier")
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			err = move(staged, target)
		}
		if err != nil {
			for i := len(done) - 1; i >= 0; i-- {
				_ = os.Rename(done[i][1], done[i][0]) // the first error is the one to report
			}
			return err
		}
	}
	return nil
}
