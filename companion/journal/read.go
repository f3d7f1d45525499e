package journal

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

const (
	extension = ".journal"
	lockWait  = 200 * time.Millisecond
)

// What can be wrong with a journal, for errors.Is.
var (
	ErrDamaged = errors.New("damaged")
	errInUse   = errors.New("in use by another Shoal")
)

// List returns the journals in a folder, or the path itself if it is a file.
func List(path string) ([]string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return []string{path}, nil
	}
	files, err := os.ReadDir(path)
	var paths []string
	for _, file := range files {
		if strings.HasSuffix(file.Name(), extension) {
			paths = append(paths, filepath.Join(path, file.Name()))
		}
	}
	return paths, err
}

// Read returns what a journal holds, and never changes the file. A daemon may be writing it.
func Read(path string) (*Contents, error) {
	contents, err := load(path)
	if errors.Is(err, errInUse) {
		contents, err = loadCopy(path)
	}
	if err != nil {
		return nil, fmt.Errorf("journal %s: %w", path, err)
	}
	return contents, nil
}

func load(path string) (contents *Contents, err error) {
	var file *os.File
	options := bbolt.Options{ReadOnly: true, PreLoadFreelist: true, Timeout: lockWait}
	options.OpenFile = func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
		file, err = os.OpenFile(name, flag, mode)
		return file, err
	}
	err = guard(func() error {
		if info, err := os.Stat(path); err == nil && info.Size() == 0 {
			return errors.New("the file is empty")
		}
		db, err := bbolt.Open(path, 0, &options)
		if err != nil {
			return err
		}
		defer db.Close()
		return db.View(func(tx *bbolt.Tx) (err error) {
			contents, err = readContents(tx)
			return err
		})
	})
	if file != nil {
		file.Close() // bbolt leaves it open if it panics
	}
	switch {
	case err == nil:
		return contents, nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, errInUse
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission), errors.Is(err, ErrDamaged), errors.As(err, new(versionError)):
		return nil, err
	}
	return nil, fmt.Errorf("%w (%w)", ErrDamaged, err)
}

// guard makes an error of what bbolt does with a bad page: a panic, or a fault in the mapped file.
func guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = fmt.Errorf("%w (a page is missing or malformed)", ErrDamaged)
		}
	}()
	return work()
}

// loadCopy reads a journal that is locked, through a copy during which nothing was committed.
func loadCopy(path string) (*Contents, error) {
	const attempts = 20
	metaPages := 2 * os.Getpagesize() // every commit changes one of the first two pages
	for range attempts {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		after, err := readHead(path, metaPages)
		if err != nil {
			return nil, err
		}
		if bytes.HasPrefix(data, after) {
			return loadBytes(data)
		}
	}
	return nil, errInUse
}

func readHead(path string, size int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, int64(size)))
}

func loadBytes(data []byte) (*Contents, error) {
	file, err := os.CreateTemp("", "shoal-*"+extension)
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	return load(file.Name())
}
