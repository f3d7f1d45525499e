package baseline

import (
	"cmp"
	"encoding/binary"

	"github.com/shoal-fleet/shoal/care"
)

// The first byte of a note.
const (
	assignmentNote = 0xB0 + iota
	markNote
)

// job is a task, or one sub-region of it.
type job struct{ task, part int }

var noJob = job{care.None, wholeTask}

// assignment gives a vehicle a job. It comes from the vehicle itself, or from whoever solved a game.
type assignment struct {
	job
	tasks   int // how many the area is cut into
	vehicle uint8
	version uint32
	author  uint8
	cause   care.Event // the event for the vehicle's supervisor, if another vehicle wrote the assignment
}

const assignmentSize = 10

func (a assignment) note() []byte {
	note := []byte{assignmentNote, byte(a.tasks), a.vehicle, byte(a.task + 1), byte(a.part), byte(a.cause)}
	return binary.LittleEndian.AppendUint32(note, a.version)
}

// assignments records who has which job. It comes out the same in whatever order the notes arrive. The layout
// with the most tasks wins, since its author had heard the most vehicles, and then each vehicle's latest assignment.
type assignments struct {
	tasks  int
	latest [256]assignment
}

func (all *assignments) take(from uint8, note []byte) {
	if len(note) != assignmentSize || note[0] != assignmentNote {
		return
	}
	a := assignment{
		job: job{int(note[3]) - 1, int(note[4])}, tasks: int(note[1]), vehicle: note[2],
		cause: care.Event(note[5]), version: binary.LittleEndian.Uint32(note[6:]), author: from,
	}
	if a.tasks == 0 || a.task >= a.tasks || a.part > wholeTask {
		return
	}
	all.tasks = max(all.tasks, a.tasks)
	old := all.latest[a.vehicle]
	if cmp.Or(a.tasks-old.tasks, cmp.Compare(a.version, old.version), cmp.Compare(old.author, a.author), a.task-old.task, a.part-old.part) > 0 {
		all.latest[a.vehicle] = a
	}
}

// has tells whether a vehicle has an assignment in the current layout.
func (all *assignments) has(vehicle uint8) bool {
	return all.tasks > 0 && all.latest[vehicle].tasks == all.tasks
}

func (all *assignments) jobOf(vehicle uint8) job {
	if !all.has(vehicle) {
		return noJob
	}
	return all.latest[vehicle].job
}

// assign publishes an assignment that replaces the vehicle's last.
func (all *assignments) assign(radio care.Vehicle, vehicle uint8, j job, cause care.Event) {
	radio.Publish(assignment{job: j, tasks: all.tasks, vehicle: vehicle, version: all.latest[vehicle].version + 1, cause: cause}.note())
}
