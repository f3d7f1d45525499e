package devices

import (
	"sync/atomic"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar/recorder"
)

const (
	// journalRoom is what a recording leaves free on its disk, in bytes, since the journal may be on the same one.
	journalRoom = 250e6

	mostQueued  = 1024 // pings and poses; about 20 s of two sonars
	syncPeriod  = 5 * time.Second
	lossMemory  = time.Minute     // for which lost pings remain a problem
	drainWithin = 5 * time.Second // at the end, so that a disk that hangs does not keep the daemon from exiting
)

// Recording runs a recorder on a goroutine of its own, so that neither steering nor detection ever waits for the disk.
// A nil Recording records nothing.
type Recording struct {
	queue   chan func(*recorder.Recorder)
	done    chan struct{}
	problem atomic.Pointer[string]
	stopped atomic.Bool
	lost    atomic.Bool // the queue has overflowed since the last step

	lostUntil time.Duration
}

// startRecording opens the folder. The limit is in bytes, and now is the time on the vehicle's clock.
func startRecording(folder string, limit int64, now time.Duration) (*Recording, error) {
	files, err := recorder.New(recorder.Config{Folder: folder, Prefix: "vehicle", Limit: limit, Reserve: journalRoom, Epoch: time.Now().Add(-now).Round(0)})
	if err != nil {
		return nil, err
	}
	r := &Recording{queue: make(chan func(*recorder.Recorder), mostQueued), done: make(chan struct{})}
	r.publish(files)
	go r.run(files)
	return r, nil
}

func (r *Recording) run(files *recorder.Recorder) {
	defer close(r.done)
	defer files.Close()
	ticker := time.NewTicker(syncPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			files.Sync()
		case task, open := <-r.queue:
			if !open {
				return
			}
			task(files)
		}
		r.publish(files)
	}
}

func (r *Recording) publish(files *recorder.Recorder) {
	r.problem.Store(new(files.Problem()))
	r.stopped.Store(files.Stopped())
}

func (r *Recording) offer(task func(*recorder.Recorder)) {
	select {
	case r.queue <- task:
	default:
		r.lost.Store(true)
	}
}

// addPing may be called from any goroutine.
func (r *Recording) addPing(ping recorder.Ping) {
	r.offer(func(files *recorder.Recorder) { files.AddPing(ping) })
}

// Step passes on the vehicle's pose, and the date if the autopilot has just given it. A companion computer often has
// no clock of its own, and the autopilot has the satellites'.
func (r *Recording) Step(now time.Duration, state *autopilot.State, heard []mavlink.Message) {
	if r == nil {
		return
	}
	date, dated := autopilot.DateIn(heard, state.System)
	id, pose := int(state.System), state.Pose
	r.offer(func(files *recorder.Recorder) {
		if files.SetVehicle(id); dated {
			files.SetDate(now, date)
		}
		if pose.Good {
			files.AddPose(recorder.Pose{At: pose.At, Position: pose.Position, Heading: pose.Heading, Depth: max(pose.Depth, 0)})
		}
	})
	if r.lost.Swap(false) {
		r.lostUntil = now + lossMemory
	} else if now >= r.lostUntil {
		r.lostUntil = 0
	}
}

// Problem returns what the operator should know of the recording, or "".
func (r *Recording) Problem() string {
	switch {
	case r == nil:
		return ""
	case r.lostUntil > 0:
		return "Sonar recording is losing pings: the disk is too slow"
	}
	return *r.problem.Load()
}

// Troubles returns the same, as a station is told it.
func (r *Recording) Troubles() record.Troubles {
	return record.RecordingTroubles(r.Problem(), r != nil && r.stopped.Load())
}

// close must follow the last ping and the last step.
func (r *Recording) close() {
	if r == nil {
		return
	}
	close(r.queue)
	select {
	case <-r.done:
	case <-time.After(drainWithin):
	}
}
