package detect

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/sonar"
)

const (
	ringDown      = 0.75 // metres in which the transducer hears only itself
	echoDepth     = 0.15 // metres that an echo must last
	leastEcho     = 0.4  // of full scale
	mostThreshold = 0.9
	echoOverNoise = 2.5
	adjacentBeams = 10 * math.Pi / 180
)

// scanner turns a scanning sonar's beams into ranges. An obstacle stays on the chart for good, so an echo counts
// only if the beam before had one at much the same range; fish and interference rarely do.
type scanner struct {
	last    sonar.Return
	started bool
}

func (s *scanner) take(sector *sonar.Sector) []sonar.Return {
	if !usable(&sector.Trace) {
		return nil
	}
	echo := firstEcho(sector)
	confirmed := s.started && !s.last.Clear &&
		math.Abs(math.Remainder(echo.Bearing-s.last.Bearing, 2*math.Pi)) <= adjacentBeams &&
		math.Abs(echo.Range-s.last.Range) <= 1+0.15*echo.Range
	s.last, s.started = echo, true
	if !echo.Clear && !confirmed {
		return nil
	}
	return []sonar.Return{echo}
}

func firstEcho(sector *sonar.Sector) sonar.Return {
	trace := &sector.Trace
	step := spacing(trace)
	noise := median(slices.Clone(trace.Samples))
	threshold := min(max(leastEcho, echoOverNoise*noise), mostThreshold)
	needed, run := max(2, int(echoDepth/step)), 0
	for i, level := range trace.Samples {
		at := trace.Start + float64(i)*step
		if run++; at < ringDown || !(level >= threshold) {
			run = 0
		}
		if run == needed {
			return sonar.Return{Bearing: sector.Bearing, Range: at - float64(run-1)*step}
		}
	}
	return sonar.Return{Bearing: sector.Bearing, Range: trace.End, Clear: true}
}
