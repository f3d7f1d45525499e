package detect

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/sonar"
)

const (
	leastSamples = 16
	leastRange   = 1.0 // metres
	mostRange    = 20_000
)

// usable tells whether a trace is long enough to work on, and its ranges make sense.
func usable(t *sonar.Trace) bool {
	return len(t.Samples) >= leastSamples && t.Start >= 0 && t.End-t.Start >= leastRange && t.End <= mostRange
}

func spacing(t *sonar.Trace) float64 { return (t.End - t.Start) / float64(len(t.Samples)) }

// median sorts values, and returns 0 if there are none.
func median[F float32 | float64](values []F) F {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func clamp[F int | float32 | float64](v, least, most F) F { return min(max(v, least), most) }

// profile gives the mean amplitude of a trace between any two slant ranges.
type profile struct {
	start, step float64
	sums        []float64 // of the samples before each
	quantum     float64   // the least difference between neighbouring samples that differ
}

// mostAmplitude keeps a damaged float sample from swamping the sums.
const mostAmplitude = 1e15

func (p *profile) load(t *sonar.Trace) {
	p.start, p.step, p.sums = t.Start, spacing(t), append(p.sums[:0], 0)
	sum, last, quantum := 0.0, 0.0, math.Inf(1)
	for _, sample := range t.Samples {
		if v := float64(sample); v > 0 && v < mostAmplitude {
			if change := math.Abs(v - last); change < quantum && change > 0 {
				quantum = change
			}
			sum, last = sum+v, v
		}
		p.sums = append(p.sums, sum)
	}
	p.quantum = quantum
}

// floor is added to amplitudes before they are compared. Where a sonar of few bits hears next to nothing, its rounding
// would otherwise look like highlights and shadows.
func (p *profile) floor() float64 {
	const quanta = 5
	return max(p.overall()*quietest, min(quanta*p.quantum, p.overall()))
}

func (p *profile) end() float64 { return p.start + p.step*float64(len(p.sums)-1) }

// overall is the mean of the whole trace.
func (p *profile) overall() float64 { return p.sums[len(p.sums)-1] / float64(len(p.sums)-1) }

func (p *profile) sumTo(slant float64) float64 {
	last := len(p.sums) - 1
	at := clamp((slant-p.start)/p.step, 0, float64(last))
	i := min(int(at), last-1)
	return p.sums[i] + (at-float64(i))*(p.sums[i+1]-p.sums[i])
}

func (p *profile) mean(from, to float64) float64 {
	return (p.sumTo(to) - p.sumTo(from)) * p.step / (to - from)
}
