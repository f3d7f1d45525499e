package recorder

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/internal/disk"
	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
)

const (
	megabyte      = 1_000_000
	usualFileSize = 250 * megabyte

	// The folder and the disk are measured this often, since other programs fill them and people empty them.
	measurePeriod = 10 * time.Second

	// A warning is given when this share of the limit is left, or this much of the disk beyond the reserve.
	warningShare = 0.2
	warningRoom  = 500 * megabyte

	// A recording that has stopped waits for this much room, or a disk that stays nearly full would gather tiny files.
	resumeRoom = 10 * megabyte
)

// files writes records to a series of files, for as long as there is room. It never deletes one.
type files struct {
	config Config
	free   func(folder string) (uint64, error)

	file    *os.File // nil between files
	header  xtf.Header
	encoder xtf.Encoder
	size    int64

	measureAt  time.Duration
	used, room int64 // of the limit, and on the disk beyond the reserve
	stopped    bool  // until a measurement finds room
	problem    string
}

func newFiles(config Config) files {
	config.FileSize = cmp.Or(config.FileSize, usualFileSize)
	return files{config: config, free: disk.Free, measureAt: -time.Hour}
}

func (f *files) prepare() error {
	var probe *os.File
	err := os.MkdirAll(f.config.Folder, 0o755)
	if err == nil {
		probe, err = os.CreateTemp(f.config.Folder, ".probe-*")
	}
	if err != nil {
		return fmt.Errorf("cannot keep recordings in %s: %w", f.config.Folder, cause(err))
	}
	if err := f.measure(); err != nil {
		f.fail(err)
	} else {
		f.admit(0)
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// cause leaves out the name of a file that the user never chose.
func cause(err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return onPath.Err
	}
	return err
}

func (f *files) measure() error {
	entries, err := os.ReadDir(f.config.Folder)
	if err != nil {
		return err
	}
	f.used = 0
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && strings.EqualFold(filepath.Ext(entry.Name()), ".xtf") {
			f.used += info.Size()
		}
	}
	free, err := f.free(f.config.Folder)
	f.room = int64(min(free, 1<<62)) - f.config.Reserve
	return err
}

// admit tells whether there is room for some more bytes, and words the problem. The texts hold no changing figure, so
// that a host can tell a new problem from an old one.
func (f *files) admit(bytes int64) bool {
	limit := f.config.Limit
	switch left := limit - f.used - bytes; {
	case limit > 0 && left <= 0:
		f.stop(fmt.Sprintf("the limit of %g MB is reached", float64(limit)/megabyte))
	case f.room <= bytes:
		f.stop("the disk is nearly full")
	case limit > 0 && float64(left) < warningShare*float64(limit):
		f.problem = fmt.Sprintf("Sonar recording is near its limit of %g MB", float64(limit)/megabyte)
	case f.room < warningRoom:
		f.problem = "Sonar recording will stop soon: the disk is filling"
	default:
		f.problem = ""
	}
	return !f.stopped
}

func (f *files) stop(why string) {
	f.end()
	f.stopped, f.problem = true, "Sonar recording has stopped: "+why
}

func (f *files) fail(err error) { f.stop(cause(err).Error()) }

func (f *files) write(at time.Duration, header xtf.Header, record *xtf.Record) {
	if at >= f.measureAt {
		f.measureAt = at + measurePeriod
		if err := f.measure(); err != nil {
			f.fail(err)
		} else if f.room >= resumeRoom {
			f.stopped = false
		}
	}
	bytes := int64(record.Size())
	if f.file != nil && (header != f.header || f.size+bytes > f.config.FileSize) {
		f.end()
	}
	if f.file == nil { // room for a header alone is of no use
		bytes += xtf.HeaderSize
	}
	if f.stopped || !f.admit(bytes) {
		return
	}
	var err error
	if f.file == nil {
		err = f.begin(header, record.UTC)
	}
	if err == nil {
		err = f.append(f.encoder.Ping(record))
	}
	if err != nil {
		f.fail(err)
	}
}

func (f *files) begin(header xtf.Header, date time.Time) (err error) {
	f.header, f.size = header, 0
	stem := strings.ReplaceAll(header.Note, " ", "-") + date.UTC().Format("-20060102T150405Z")
	header.Name = stem + ".xtf"
	for number := 2; ; number++ {
		f.file, err = os.OpenFile(filepath.Join(f.config.Folder, header.Name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err == nil {
			return f.append(f.encoder.Header(header))
		} else if !errors.Is(err, fs.ErrExist) {
			return err
		}
		header.Name = fmt.Sprintf("%s_%d.xtf", stem, number)
	}
}

// append writes all of a record or none, so that a full disk leaves a file that ends with a whole ping.
func (f *files) append(data []byte) error {
	if _, err := f.file.Write(data); err != nil {
		_ = f.file.Truncate(f.size) // if this fails too, a reader still takes the pings before
		return err
	}
	bytes := int64(len(data))
	f.size, f.used, f.room = f.size+bytes, f.used+bytes, f.room-bytes
	return nil
}

func (f *files) sync() {
	if f.file == nil {
		return
	}
	if err := f.file.Sync(); err != nil {
		f.fail(err)
	}
}

// end closes the file, and removes it if it got no ping.
func (f *files) end() {
	file := f.file
	if file == nil {
		return
	}
	f.file = nil
	if err := cmp.Or(file.Sync(), file.Close()); err != nil {
		f.fail(err)
	}
	if f.size <= xtf.HeaderSize {
		_ = os.Remove(file.Name()) // an empty file that stays does no harm
	}
}
