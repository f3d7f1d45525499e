package journal

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Path returns where a folder keeps a node's journal of a survey.
func Path(folder string, survey uint64, node uint8) string {
	return filepath.Join(folder, fmt.Sprintf("%x-%d%s", binary.LittleEndian.AppendUint64(nil, survey), node, extension))
}

// Open begins a run: it opens or creates the survey's journal in folder, and returns what that holds,
// with this run's Boot, already stored. The first entries, if any are given, are those of the survey's revision 0.
// The Boot is drawn with random, as mesh.NextBoot explains. A damaged journal is renamed and a new one begun; see KeptDamaged.
func Open(folder string, header Header, first []mesh.Entry, random uint64) (*Journal, *Contents, error) {
	j := &Journal{path: Path(folder, header.Survey, header.Node), wake: make(chan struct{}, 1), stop: make(chan struct{}), done: make(chan struct{})}
	contents, err := j.open(header, first, random)
	if err != nil {
		return nil, nil, j.explain(err)
	}
	go j.run()
	return j, contents, nil
}

func (j *Journal) open(header Header, first []mesh.Entry, random uint64) (*Contents, error) {
	if err := os.MkdirAll(filepath.Dir(j.path), 0o750); err != nil {
		return nil, err
	}
	contents, err := load(j.path)
	if errors.Is(err, ErrDamaged) {
		err = j.setAside(err)
	}
	fresh := errors.Is(err, fs.ErrNotExist)
	switch {
	case fresh:
		contents = &Contents{}
	case err != nil:
		return nil, err
	case contents.Survey != header.Survey || contents.Node != header.Node:
		return nil, errors.New("it belongs to another survey or vehicle: move it out of the way")
	}
	header.Settings.Name = cmp.Or(header.Settings.Name, contents.Settings.Name)
	contents.Header = header
	contents.Boot = mesh.NextBoot(contents.Boot, random)
	// A journal that was begun before the vehicle had an area of its own may hold only some of the first entries.
	contents.Entries = append(slices.DeleteFunc(contents.Entries, func(e mesh.Entry) bool { return len(first) > 0 && e.Origin == mesh.Common() }), first...)
	switch {
	case fresh:
		err = create(j.path, contents)
	case contents.version1:
		err = migrate(j.path, contents)
	}
	if err != nil {
		return nil, err
	}
	j.db, err = begin(j.path, contents, Batch{Entries: first})
	return contents, err
}

// setAside renames the damaged file, and returns fs.ErrNotExist once it is out of the way.
func (j *Journal) setAside(damage error) error {
	for n := 1; ; n++ {
		kept := fmt.Sprintf("%s.damaged-%d", j.path, n)
		if _, err := os.Lstat(kept); err == nil {
			continue
		}
		if err := os.Rename(j.path, kept); err != nil {
			return fmt.Errorf("%w, and cannot be moved: %w", damage, err)
		}
		j.damage = fmt.Errorf("journal %s: %w; it is kept as %s, and a new one is begun", j.path, damage, filepath.Base(kept))
		return fs.ErrNotExist
	}
}

// create makes the file under another name first, so that a power cut leaves no half-made journal.
func create(path string, contents *Contents) error {
	draft := path + ".new"
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	defer os.Remove(draft)
	db, err := begin(draft, contents, contents.Batch)
	if err != nil {
		return err
	}
	if err := db.Close(); err != nil {
		return err
	}
	return replace(draft, path)
}

func begin(path string, contents *Contents, batch Batch) (*bbolt.DB, error) {
	db, err := bbolt.Open(path, 0o640, &bbolt.Options{Timeout: lockWait})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, errInUse
	} else if err != nil {
		return nil, err
	}
	db.AllocSize = 1 << 20
	err = update(db, func(bucket *bbolt.Bucket) error {
		return errors.Join(putHeader(bucket, contents.Header, contents.Boot), putBatch(bucket, batch))
	})
	if err != nil {
		db.Close()
		return nil, err
	}
	return db, nil
}

func update(db *bbolt.DB, change func(*bbolt.Bucket) error) error {
	return guard(func() error {
		return db.Update(func(tx *bbolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists(bucketName)
			if err != nil {
				return err
			}
			return change(bucket)
		})
	})
}

// WriteFile leaves the old file or the whole of the new one, even if the power is cut.
func WriteFile(path string, data []byte) error {
	draft, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return replace(draft.Name(), path)
}

// replace renames a file, durably where the system can sync a folder.
func replace(draft, path string) error {
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
	return nil
}

func (j *Journal) explain(err error) error {
	// bbolt passes some of the system's errors on as text only.
	if strings.Contains(err.Error(), syscall.ENOSPC.Error()) {
		return fmt.Errorf("journal %s: the disk is full", j.path)
	}
	return fmt.Errorf("journal %s: %w", j.path, err)
}
