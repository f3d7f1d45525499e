package baseline

import (
	"cmp"
	"encoding/binary"

	"github.com/shoal-fleet/shoal/care"
)

// The first byte of a note.
const (
	postNote = 0xB0 + iota
	markNote
)

// job is a task, or one sub-region of it.
type job struct{ task, part int }

var noJob = job{care.None, wholeTask}

// post gives a vehicle a job. It comes from the vehicle itself, or from whoever solved a game.
type post struct {
	job
	tasks   int // how many the area is cut into
	vehicle uint8
	version uint32
	author  uint8
	cause   care.Event // what it is to the vehicle's supervisor, if another wrote it
}

const postSize = 10

func (p post) note() []byte {
	note := []byte{postNote, byte(p.tasks), p.vehicle, byte(p.task + 1), byte(p.part), byte(p.cause)}
	return binary.LittleEndian.AppendUint32(note, p.version)
}

// roster is who has which job. It comes out the same in whatever order the posts arrive: the finest
// cutting of the area wins, since its author had heard the most vehicles, and then each vehicle's latest post.
type roster struct {
	tasks int
	posts [256]post
}

func (r *roster) take(from uint8, note []byte) {
	if len(note) != postSize || note[0] != postNote {
		return
	}
	p := post{
		job: job{int(note[3]) - 1, int(note[4])}, tasks: int(note[1]), vehicle: note[2],
		cause: care.Event(note[5]), version: binary.LittleEndian.Uint32(note[6:]), author: from,
	}
	if p.tasks == 0 || p.task >= p.tasks || p.part > wholeTask {
		return
	}
	r.tasks = max(r.tasks, p.tasks)
	old := r.posts[p.vehicle]
	if cmp.Or(p.tasks-old.tasks, cmp.Compare(p.version, old.version), cmp.Compare(old.author, p.author), p.task-old.task, p.part-old.part) > 0 {
		r.posts[p.vehicle] = p
	}
}

// posted tells whether a vehicle has a post in the current cutting.
func (r *roster) posted(vehicle uint8) bool { return r.tasks > 0 && r.posts[vehicle].tasks == r.tasks }

func (r *roster) jobOf(vehicle uint8) job {
	if !r.posted(vehicle) {
		return noJob
	}
	return r.posts[vehicle].job
}

// assign publishes a post that replaces the vehicle's last.
func (r *roster) assign(crew care.Vehicle, vehicle uint8, j job, cause care.Event) {
	crew.Publish(post{job: j, tasks: r.tasks, vehicle: vehicle, version: r.posts[vehicle].version + 1, cause: cause}.note())
}
