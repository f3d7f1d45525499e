package detect

import (
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	leastSounderConfidence = 0.5
	soundingGap            = 10 * time.Second // after a longer one the bottom is learnt afresh

	// A flank is the soundings just before or just after an object, from which the seabed is judged. It lasts longer
	// than a wave, so that the vehicle's heave counts as roughness.
	flankTime      = 8 * time.Second
	leastFlank     = 6
	mostFlank      = 200
	leastLastFlank = 3 // where the data ends

	leastHeight    = 0.25 // metres
	heightPerDepth = 0.02 // a sounder's accuracy falls with depth
	roughnesses    = 4.0  // an object stands this many standard deviations off the seabed
	longestObject  = 40.0 // metres; more is terrain
	mostRun        = 2000
	shortestObject = 0.25 // metres; less is a spike
	edgeLength     = 1.5  // metres in which an object's side makes half of its height
	shallowest     = 0.6  // metres; nearer, sounders jump to the second echo
	tallestShare   = 0.7  // of the depth; more is a wake, weed or a lost bottom
	leastWay       = 0.2  // m/s; under a vehicle at rest, what comes and goes is a fish
	beamHalfWidth  = 0.2  // as a fraction of the depth
)

func trusted(s sonar.Sounding) bool {
	return s.Range > s.MinRange && s.Range > 0 && s.Range < mostRange && s.Confidence >= leastSounderConfidence
}

type sounding struct {
	at           time.Duration
	depth, speed float64
}

// sounder finds runs of soundings that stand off the line through the seabed on both sides of them.
type sounder struct {
	soundings []sounding
	cursor    int // no object starts before this one
	minRange  float64
	draught   float64
	searched  float64 // the length of track that the cursor has moved over
	scratch   []float64
}

func (s *sounder) take(at time.Duration, speed float64, reading sonar.Sounding) (found []find) {
	if !trusted(reading) {
		return nil
	}
	if n := len(s.soundings); n > 0 && at-s.soundings[n-1].at > soundingGap {
		found = s.flush()
	}
	if spent := s.cursor - mostFlank; spent > mostFlank {
		s.soundings, s.cursor = slices.Delete(s.soundings, 0, spent), mostFlank
	}
	s.minRange, s.draught = reading.MinRange, reading.Draught
	s.soundings = append(s.soundings, sounding{at, reading.Range, speed})
	return append(found, s.scan(func(int, int) bool { return false })...)
}

func (s *sounder) flush() []find {
	found := s.scan(func(int, int) bool { return true })
	s.soundings, s.cursor = s.soundings[:0], 0
	return found
}

// oldest returns the time of the first sounding that may yet start an object, or now if there is none.
func (s *sounder) oldest(now time.Duration) time.Duration {
	if s.cursor < len(s.soundings) {
		return s.soundings[s.cursor].at
	}
	return now
}

// reportUpTo judges the runs that began by the cutoff. One that the vehicle is still crossing is left to end, since
// cutting it short would lose the object; longestObject bounds that wait.
func (s *sounder) reportUpTo(now, cutoff time.Duration) []find {
	if s.cursor == len(s.soundings) {
		return nil
	}
	last := s.soundings[len(s.soundings)-1]
	if now-last.at > soundingGap {
		return s.flush()
	}
	return s.scan(func(start, after int) bool {
		return s.soundings[start].at <= cutoff && (after >= leastLastFlank || last.speed < leastWay)
	})
}

// scan moves the cursor on as far as the soundings so far allow. It stops at a run that does not have a full flank
// after it, unless overdue, given the run's start and the number of soundings after it, says not to wait.
func (s *sounder) scan(overdue func(start, after int) bool) (found []find) {
	for ; s.cursor < len(s.soundings); s.cursor++ {
		start := s.cursor
		before, _ := s.flank(start-1, -1)
		if len(before) < leastFlank {
			continue
		}
		seabed := s.fit(before)
		if s.rise(seabed, start) < seabed.threshold(start) {
			if s.soundings[start].speed >= leastWay {
				s.searched += s.length(start, start+1)
			}
			continue
		}
		end := start
		for end < len(s.soundings) && s.rise(seabed, end) >= seabed.threshold(start)/2 {
			end++
		}
		if end-start > mostRun || s.length(start, end) > longestObject {
			continue
		}
		after, whole := s.flank(end, +1)
		if !whole && !overdue(start, len(after)) {
			break
		}
		if len(after) < leastLastFlank {
			continue
		}
		if object, is := s.judge(start, end, before, after); is {
			found = append(found, object)
			s.erase(start, end)
		}
	}
	return found
}

// flank returns the indices of a flank that runs one way from first, and whether it is of full length.
func (s *sounder) flank(first, way int) (indices []int, whole bool) {
	for i := first; i >= 0 && i < len(s.soundings); i += way {
		indices = append(indices, i)
		lasted := (s.soundings[i].at - s.soundings[first].at).Abs()
		if len(indices) == mostFlank || len(indices) >= leastFlank && lasted >= flankTime {
			return indices, true
		}
	}
	return indices, false
}

// length is the distance run over soundings start to end, the last one's own share included.
func (s *sounder) length(start, end int) float64 {
	return (s.soundings[end-1].at - s.soundings[start-1].at).Seconds() * s.soundings[end-1].speed
}

func (s *sounder) rise(seabed line, i int) float64 { return seabed.at(i) - s.soundings[i].depth }

func (s *sounder) judge(start, end int, before, after []int) (find, bool) {
	seabed := s.fit(slices.Concat(before, after))
	seabed.roughness = max(seabed.roughness, s.roughness(seabed, before), s.roughness(seabed, after))
	middle, top := (start+end-1)/2, math.Inf(1)
	rises := make([]float64, 0, end-start)
	for i := start; i < end; i++ {
		rises, top = append(rises, s.rise(seabed, i)), min(top, s.soundings[i].depth)
	}
	slices.Sort(rises)
	typical, height := rises[(len(rises)-1)/2], rises[(len(rises)-1)*9/10]
	length, depth := s.length(start, end), seabed.at(middle)
	if s.soundings[middle].speed < leastWay ||
		typical < seabed.threshold(middle) || height > tallestShare*depth || top < max(shallowest, 2*s.minRange) {
		return find{}, false
	}
	if spiky(rises, length, depth) {
		return find{}, false
	}
	reach := clamp(int(math.Ceil(edgeLength*float64(end-start)/length)), 1, min(len(before), len(after)))
	inside := min(reach, (end-start+1)/2)
	if s.rise(seabed, start+inside-1)-s.rise(seabed, start-reach) < height/2 ||
		s.rise(seabed, end-inside)-s.rise(seabed, end+reach-1) < height/2 {
		return find{}, false
	}
	return find{(s.soundings[start].at + s.soundings[end-1].at) / 2, sonar.Detection{
		Error: math.Hypot(beamHalfWidth*depth, length/2), Range: depth + s.draught, Extent: geo.Vec{X: length},
		Size:       sonar.Size{Length: length, Height: height},
		Confidence: confidence(typical/seabed.threshold(middle)*math.Sqrt(float64(len(rises))/2), 1),
	}}, true
}

// spiky tells fish, bubbles and noise from things on the bottom, given a run's sorted heights. An object
// stays in the beam for a while and is not a needle; and two soundings alone must agree, and be low.
func spiky(rises []float64, length, depth float64) bool {
	const pairShare = 0.3 // of the depth
	highest := rises[len(rises)-1]
	return len(rises) < 2 || length < max(shortestObject, beamHalfWidth*depth/4, rises[len(rises)/2]/2) ||
		len(rises) == 2 && (highest > 2*rises[0] || highest > pairShare*depth)
}

// erase replaces an object with the seabed under it, so that it does not hide the next.
func (s *sounder) erase(start, end int) {
	from, to := s.soundings[start-1].depth, s.soundings[end].depth
	for i := start; i < end; i++ {
		s.soundings[i].depth = from + (to-from)*float64(i-start+1)/float64(end-start+1)
	}
}

// line is the seabed's depth against the index of a sounding.
type line struct{ offset, slope, roughness float64 }

func (l line) at(i int) float64 { return l.offset + l.slope*float64(i) }

func (l line) threshold(i int) float64 {
	return max(leastHeight, heightPerDepth*l.at(i), roughnesses*l.roughness)
}

// fit is a resistant line, through the medians of the two halves, so a spike does not tilt it.
func (s *sounder) fit(indices []int) line {
	slices.Sort(indices)
	first, second := indices[:len(indices)/2], indices[len(indices)/2:]
	var l line
	for range 2 {
		residual := func(i int) float64 { return -s.rise(l, i) }
		l.slope += (s.medianOf(second, residual) - s.medianOf(first, residual)) / float64(second[len(second)/2]-first[len(first)/2])
		l.offset += s.medianOf(indices, residual)
	}
	l.roughness = s.roughness(l, indices)
	return l
}

// deviationsPerMedian turns a median absolute deviation into a standard one.
const deviationsPerMedian = 1.4826

func (s *sounder) roughness(l line, indices []int) float64 {
	return deviationsPerMedian * s.medianOf(indices, func(i int) float64 { return math.Abs(s.rise(l, i)) })
}

func (s *sounder) medianOf(indices []int, value func(int) float64) float64 {
	s.scratch = s.scratch[:0]
	for _, i := range indices {
		s.scratch = append(s.scratch, value(i))
	}
	return median(s.scratch)
}
