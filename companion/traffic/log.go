package traffic

import (
	"maps"
	"time"

	"github.com/paulmach/orb"
)

// Fix is one position that a vessel reported, as it is kept for a survey's report.
type Fix struct {
	ID       ID
	Time     time.Duration // from the survey's start
	Position orb.Point
	Name     string  // empty until the vessel has told it
	Length   float64 // 0 likewise
}

// Log picks the fixes that are worth keeping. It leaves out vessels that only a range sensor follows, since their
// ids do not stay with one hull. The zero value is ready for use.
type Log struct {
	taken map[ID]time.Duration // the time of each vessel's last fix, on the table's clock
}

// Take returns a fix for each vessel within some metres of a table's centre that has reported again, about 10 s or
// more after its last fix. Elapsed is the survey's time now.
func (l *Log) Take(table *Table, now, elapsed time.Duration, within float64) (fixes []Fix) {
	const leastInterval, forgetAfter = 9 * time.Second, time.Hour
	for _, track := range table.tracks {
		last, taken := l.taken[track.ID]
		if !track.Located || track.ID.Sighted() != 0 || track.distance > within || taken && track.At < last+leastInterval {
			continue
		}
		if l.taken == nil {
			l.taken = map[ID]time.Duration{}
		}
		l.taken[track.ID] = track.At
		fixes = append(fixes, Fix{ID: track.ID, Time: max(0, elapsed-(now-track.At)), Position: track.Position, Name: track.Name, Length: track.Length()})
	}
	if len(l.taken) > 2*MostTracks {
		maps.DeleteFunc(l.taken, func(_ ID, at time.Duration) bool { return now-at > forgetAfter })
	}
	return fixes
}
