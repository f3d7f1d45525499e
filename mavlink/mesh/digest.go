package mesh

import "time"

const digestsPerBeat = 4

// digests tells the neighbours on one link how long each log is, for as long as any of them holds something else.
type digests struct {
	link  *link
	store *store
	own   *run

	disagreedAt                   time.Duration // when a neighbour last reported holding something else
	owed, newsCursor, roundCursor int
}

// plan decides how many go with a heartbeat.
func (d *digests) plan(now time.Duration) {
	if now-d.disagreedAt < 2*d.link.period {
		d.owed = min(digestsPerBeat, len(d.store.runs))
	}
}

// pack sends those of runs that have grown, but keeps the last for a steady round of all runs.
func (d *digests) pack(out *packet) {
	runs := d.store.runs
	for ; d.owed > 0; d.owed-- {
		cursor := &d.roundCursor
		next := (*cursor + 1) % len(runs)
		for i := 1; i <= len(runs) && d.owed > 1; i++ {
			if at := (d.newsCursor + i) % len(runs); runs[at].news&d.link.bit() != 0 && runs[at] != d.own {
				cursor, next = &d.newsCursor, at
				break
			}
		}
		run := runs[next]
		if run != d.own && !out.add(&record{kind: kindDigest, origin: run.origin, lengths: run.lengths()}) {
			return
		}
		*cursor = next
		run.news &^= d.link.bit()
	}
}
