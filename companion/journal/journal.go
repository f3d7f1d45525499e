package journal

import (
	"bytes"
	"maps"
	"slices"
	"sync"
	"time"

	"go.etcd.io/bbolt"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

const (
	commitInterval = 2 * time.Second
	// What may wait in memory for a disk that takes nothing: some days of a vehicle's work.
	maxWaitingRecords    = 200_000
	maxWaitingThumbnails = 500
)

// Journal is a journal that is open for writing. Its methods may be called from any goroutine.
type Journal struct {
	path   string
	damage error
	db     *bbolt.DB

	wake, stop, done chan struct{}

	mu      sync.Mutex
	waiting Batch
	status  Status
}

// Status is how writing has fared.
type Status struct {
	Problem error // why the last commit failed; its records wait for the next
	Commits uint64
	Dropped uint64 // records given up because too many were waiting
}

// Path returns the file's path.
func (j *Journal) Path() string { return j.path }

// KeptDamaged tells, for the user, of a damaged journal that Open set aside. It is nil if there was none.
func (j *Journal) KeptDamaged() error { return j.damage }

// Status returns how writing has fared.
func (j *Journal) Status() Status {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.status
}

// Append queues a batch, whose slices may then be reused, and never waits for the disk. A checkpoint or a
// contact is committed at once, and anything else within two seconds.
func (j *Journal) Append(batch Batch) {
	j.mu.Lock()
	j.status.Dropped += j.waiting.add(batch)
	j.mu.Unlock()
	if batch.Checkpoint != nil || slices.ContainsFunc(batch.Entries, func(e mesh.Entry) bool { return e.Stream == mesh.Contacts }) {
		select {
		case j.wake <- struct{}{}:
		default:
		}
	}
}

// Close commits what is waiting and closes the file. Call it once.
func (j *Journal) Close() error {
	close(j.stop)
	<-j.done
	j.commit()
	closing := j.db.Close()
	if problem := j.Status().Problem; problem != nil {
		return problem
	}
	return closing
}

func (j *Journal) run() {
	defer close(j.done)
	timer := time.NewTimer(commitInterval)
	defer timer.Stop()
	for {
		select {
		case <-j.stop:
			return
		case <-j.wake:
		case <-timer.C:
		}
		j.commit()
		timer.Reset(commitInterval)
	}
}

func (j *Journal) commit() {
	j.mu.Lock()
	batch := j.waiting
	j.waiting = Batch{}
	j.mu.Unlock()
	if len(batch.Entries)+len(batch.Track)+len(batch.Vessels)+len(batch.Thumbnails) == 0 && batch.Checkpoint == nil {
		return
	}
	err := update(j.db, func(bucket *bbolt.Bucket) error { return putBatch(bucket, batch) })

	j.mu.Lock()
	defer j.mu.Unlock()
	if err != nil {
		j.status.Problem = j.explain(err)
		j.status.Dropped += batch.add(j.waiting)
		j.waiting = batch
		return
	}
	j.status.Problem = nil
	j.status.Commits++
}

// add appends more, as far as there is room, and returns how many records there was none for.
// Contacts always find room.
func (b *Batch) add(more Batch) (dropped uint64) {
	for _, entry := range more.Entries {
		if len(b.Entries) < maxWaitingRecords || entry.Stream == mesh.Contacts {
			b.Entries = append(b.Entries, entry)
		} else {
			dropped++
		}
	}
	if len(b.Track) < maxWaitingRecords {
		b.Track = append(b.Track, more.Track...)
	} else {
		dropped += uint64(len(more.Track))
	}
	if len(b.Vessels) < maxWaitingRecords {
		b.Vessels = append(b.Vessels, more.Vessels...)
	} else {
		dropped += uint64(len(more.Vessels))
	}
	if len(b.Thumbnails) >= maxWaitingThumbnails {
		dropped += uint64(len(more.Thumbnails))
	} else if b.Thumbnails == nil {
		b.Thumbnails = maps.Clone(more.Thumbnails)
	} else {
		maps.Copy(b.Thumbnails, more.Thumbnails)
	}
	if more.Checkpoint != nil {
		b.Checkpoint = bytes.Clone(more.Checkpoint)
	}
	return dropped
}
