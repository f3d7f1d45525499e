package detect

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

const (
	finestCell  = 0.1 // metres: a few across the smallest mine
	mostColumns = 512
	pingGap     = 3 * time.Second // after a longer one the imagery starts afresh
)

// sideScan tracks the bottom, and feeds each side its pings.
type sideScan struct {
	bottom bottomTracker
	sides  [2]side // port, starboard
}

// searcher finds the objects in one side's normalised rows.
type searcher interface {
	take(row) []find
	reportUpTo(cutoff time.Duration) []find
	oldestPending(now time.Duration) time.Duration
}

// searcherMaker is called whenever a side's imagery starts afresh.
type searcherMaker func(columns int, cell float64, port bool) searcher

func newSideScan(rows func(Row), newSearcher searcherMaker) sideScan {
	return sideScan{sides: [2]side{{port: true, show: rows, newSearcher: newSearcher}, {show: rows, newSearcher: newSearcher}}}
}

func (s *sideScan) take(at time.Duration, speed float64, ping *sonar.SideScan, reading *sonar.Reading) (found []find) {
	var heard []*side
	var profiles []*profile
	for i, trace := range []*sonar.Trace{&ping.Port, &ping.Starboard} {
		if side := &s.sides[i]; usable(trace) {
			if side.profile.load(trace); side.profile.overall() > 0 {
				heard, profiles = append(heard, side), append(profiles, &side.profile)
			}
		}
	}
	altitude := 0.0
	switch {
	case len(heard) == 0:
		reading.Bottom = false
	case ping.GroundRange: // whoever corrected the ranges has found the bottom already
		altitude, reading.Bottom = ping.Altitude, true
	default:
		altitude, reading.Bottom = s.bottom.take(profiles, ping.Altitude)
	}
	for _, side := range heard {
		found = append(found, side.take(at, speed, altitude, ping.GroundRange)...)
	}
	reading.Altitude, reading.Roughness = altitude, max(s.sides[0].roughness.level, s.sides[1].roughness.level)
	reading.Port, reading.Starboard = s.sides[0].reachAt(at), s.sides[1].reachAt(at)
	return found
}

func (s *sideScan) flush() []find { return append(s.sides[0].flush(), s.sides[1].flush()...) }

func (s *sideScan) reportUpTo(cutoff time.Duration) []find {
	return append(s.sides[0].reportUpTo(cutoff), s.sides[1].reportUpTo(cutoff)...)
}

// oldest returns the time of the oldest echo that has not been reported on, or now if there is none.
func (s *sideScan) oldest(now time.Duration) time.Duration {
	return min(s.sides[0].oldest(now), s.sides[1].oldest(now))
}

// side corrects one side's pings for slant range, and averages them into rows about as long as a pixel
// is wide.
type side struct {
	port        bool
	show        func(Row)
	newSearcher searcherMaker
	profile     profile

	slant, cell float64 // the range setting, and the pixel that suits it
	last        time.Duration
	reach       float64 // on the ground
	searched    float64 // the length of all the rows so far

	sums   []float64
	pings  int
	making row

	gain      *normaliser // nil until the first ping, and after a flush
	searcher  searcher
	roughness roughnessMeter
}

// row is a line of pixels. Those from near up to far hold data.
type row struct {
	began, at        time.Duration // the times of its first and last pings
	length, altitude float64
	roughness        float64
	along            float64 // the distance run to the row's far edge
	near, far        int
	pixels           []float32
}

// reachAt lets the two sides come in separate pings.
func (s *side) reachAt(now time.Duration) float64 {
	if now-s.last > time.Second {
		return 0
	}
	return s.reach
}

// nadirShare of the altitude, to each side of the track, is too foreshortened to use.
const nadirShare = 0.25

func (s *side) take(at time.Duration, speed, altitude float64, groundRange bool) (found []find) {
	// drop is the vertical part of the trace's ranges. A range setting stays put, but its reach on the ground varies.
	slant, drop, tolerance := s.profile.end(), altitude, 0.02
	if groundRange {
		drop, tolerance = 0, 0.25
	}
	if s.gain != nil && (at-s.last > pingGap || math.Abs(slant-s.slant) > tolerance*slant) {
		found = s.flush()
	}
	if s.gain == nil {
		s.start(at, slant)
	}
	if s.pings == 0 {
		s.making.began = at
	}
	s.making.length += speed * (at - s.last).Seconds()
	s.last, s.reach = at, math.Sqrt(max(slant*slant-drop*drop, 0))

	nearest := max(nadirShare*altitude, math.Sqrt(max(s.profile.start*s.profile.start-drop*drop, 0)))
	s.making.near = max(s.making.near, min(int(nearest/s.cell)+1, len(s.sums)))
	s.making.far = min(s.making.far, int(s.reach/s.cell))
	inner := drop
	for i := range s.sums {
		ground := float64(i+1) * s.cell
		outer := math.Sqrt(ground*ground + drop*drop)
		s.sums[i] += s.profile.mean(inner, outer)
		inner = outer
	}
	s.pings++
	s.making.altitude += altitude
	// Under a vehicle that has stopped, a row would never end.
	const mostPings = 64
	if s.making.length >= 0.75*s.cell || s.pings == mostPings {
		found = append(found, s.endRow(at)...)
	}
	return found
}

func (s *side) start(at time.Duration, slant float64) {
	s.slant, s.last = slant, at
	s.cell = max(finestCell, s.profile.step, slant/mostColumns)
	columns := int(slant/s.cell) + 1
	s.sums, s.pings, s.making = make([]float64, columns), 0, row{far: columns}
	s.gain, s.searcher = newNormaliser(columns, s.cell), s.newSearcher(columns, s.cell, s.port)
}

func (s *side) endRow(at time.Duration) []find {
	made := s.making
	made.at, made.altitude = at, made.altitude/float64(s.pings)
	made.pixels = make([]float32, len(s.sums))
	floor := s.profile.floor()
	for i, sum := range s.sums {
		made.pixels[i] = float32(math.Log(sum/float64(s.pings) + floor))
	}
	clear(s.sums)
	s.pings, s.making = 0, row{far: len(s.sums)}
	if made.length < s.cell/2 || made.far-made.near < leastSamples {
		s.making.length = made.length
		return nil
	}
	return s.search(s.gain.take(made))
}

func (s *side) search(rows []row) (found []find) {
	for _, r := range rows {
		if r.roughness = s.roughness.take(&r); s.show != nil {
			s.show(r.shown(s.cell, s.port))
		}
		s.searched += r.length
		found = append(found, s.searcher.take(r)...)
	}
	return found
}

func (s *side) oldest(now time.Duration) time.Duration {
	if s.gain == nil {
		return now
	}
	if s.pings > 0 {
		now = s.making.began
	}
	return min(s.gain.oldest(now), s.searcher.oldestPending(now))
}

// reportUpTo reports on every echo up to a time, without waiting for more imagery. The background is kept.
func (s *side) reportUpTo(cutoff time.Duration) (found []find) {
	if s.oldest(cutoff+1) > cutoff {
		return nil
	}
	if s.pings > 0 && s.making.began <= cutoff {
		found = s.endRow(s.last)
	}
	if s.gain.oldest(cutoff+1) <= cutoff {
		found = append(found, s.search(s.gain.release())...)
	}
	return append(found, s.searcher.reportUpTo(cutoff)...)
}

// flush reports everything, and forgets the background.
func (s *side) flush() []find {
	found := s.reportUpTo(s.last)
	s.gain, s.searcher, s.roughness = nil, nil, roughnessMeter{}
	return found
}
