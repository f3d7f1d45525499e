package detect

import (
	"math"
	"slices"
	"time"
)

const (
	learningRun   = 12.0 // metres of imagery from which the first background is made
	backgroundRun = 3.0  // metres over which the background follows the bottom
	ordinary      = 0.7  // in log amplitude: a pixel further from the background is highlight or shadow
	shadowDrag    = 0.08 // how fast shadow moves the background, so that a wreck's does not become it
	longestShade  = 60   // metres
	mostPull      = 0.35
	blurColumns   = 3
)

// normaliser divides out the beam pattern, the range gain and the kind of bottom, as one background level
// for each column, and the changes of gain from row to row. Rows come in as log amplitudes and leave as
// ratios.
type normaliser struct {
	cell       float64
	background []float32
	known      []bool
	shaded     []float32 // metres for which each column has been dark
	altitude   float64   // that the background is for
	gain       float32
	waiting    []row // until there are enough to learn from
	run        float64
	learnt     bool
	scratch    []float32
}

func newNormaliser(columns int, cell float64) *normaliser {
	return &normaliser{cell: cell, background: make([]float32, columns), known: make([]bool, columns), shaded: make([]float32, columns)}
}

// take returns the rows that are ready, in a slice that is valid until the next call.
func (n *normaliser) take(r row) []row {
	n.waiting = append(n.waiting, r)
	if n.run += r.length; !n.learnt && n.run < learningRun {
		return nil
	}
	return n.release()
}

// oldest returns the time of the first row that is waiting, or now if none is.
func (n *normaliser) oldest(now time.Duration) time.Duration {
	if len(n.waiting) > 0 {
		return n.waiting[0].began
	}
	return now
}

// release normalises the waiting rows. A background learnt from very few of them serves for those rows only.
func (n *normaliser) release() []row {
	rows := n.waiting
	n.waiting = n.waiting[:0]
	if !n.learnt {
		n.learn(rows)
		n.learnt, n.run = n.run >= learningRun/3, 0
	}
	for i := range rows {
		n.normalise(&rows[i])
	}
	return rows
}

// learn starts each column at the median of itself and its neighbours.
func (n *normaliser) learn(rows []row) {
	n.gain = 0
	if len(rows) > 0 {
		n.altitude = rows[len(rows)/2].altitude
	}
	for column := range n.background {
		n.scratch = n.scratch[:0]
		for _, r := range rows {
			if column >= r.near && column < r.far {
				n.scratch = append(n.scratch, r.pixels[max(column-1, r.near):min(column+2, r.far)]...)
			}
		}
		n.background[column], n.known[column] = median(n.scratch), len(n.scratch) > 0
	}
}

func (n *normaliser) normalise(r *row) {
	n.followAltitude(r.altitude)
	n.extend(r)
	n.followGain(r)
	excess := n.scratch[:0]
	for i := r.near; i < r.far; i++ {
		excess = append(excess, r.pixels[i]-n.gain-n.background[i])
	}
	n.scratch = excess

	n.followBottom(r, excess)
	clear(r.pixels)
	for i, e := range excess {
		r.pixels[r.near+i] = float32(math.Exp(float64(e)))
	}
}

// followBottom moves the background towards a row. A column in shadow mostly follows the average of the lit ones, so
// that a shadow does not become the background. After longestShade it is taken to be darker bottom instead.
func (n *normaliser) followBottom(r *row, excess []float32) {
	rate := float32(min(r.length/backgroundRun, 0.25))
	shaded := func(column int) bool { return n.shaded[column] > 0 && n.shaded[column] < longestShade }
	var pulled, lit float32
	for i, e := range excess {
		column, around := r.near+i, excess[max(i-blurColumns, 0):min(i+blurColumns+1, len(excess))]
		var local float32
		for _, v := range around {
			local += v
		}
		local /= float32(len(around))
		if n.shaded[column] += float32(r.length); local >= -ordinary {
			n.shaded[column] = 0
		}
		pull := rate * clamp((local+e)/2, -mostPull, mostPull)
		if shaded(column) {
			pull *= shadowDrag
		} else {
			pulled, lit = pulled+pull, lit+1
		}
		n.background[column] += pull
	}
	for column := r.near; column < r.far && lit > 0; column++ {
		if shaded(column) {
			n.background[column] += pulled / lit
		}
	}
}

// followAltitude moves the background as the altitude changes. Near the track it is mostly the beam's
// pattern, which goes with the angle; further out it is the bottom's, which stays put.
func (n *normaliser) followAltitude(altitude float64) {
	const noticeable, mostStretch = 0.03, 1.5
	if n.altitude == 0 || altitude == 0 {
		n.altitude = altitude
		return
	}
	stretch := clamp(n.altitude/altitude, 1/mostStretch, mostStretch) - 1
	if math.Abs(stretch) < noticeable {
		return
	}
	old, first := append(n.scratch[:0], n.background...), slices.Index(n.known, true)
	last := first
	for last >= 0 && last+1 < len(old) && n.known[last+1] {
		last++
	}
	for i := first; i < last; i++ {
		steepness := 1 / (1 + math.Pow(float64(i)*n.cell/(3*altitude), 2))
		from := clamp(float64(i)*(1+stretch*steepness), float64(first), float64(last-1))
		below := int(from)
		n.background[i] = old[below] + float32(from-float64(below))*(old[below+1]-old[below])
	}
	n.scratch, n.altitude = old, altitude
}

// extend gives a column that a change of altitude has brought into view its neighbour's background.
func (n *normaliser) extend(r *row) {
	middle := (r.near + r.far) / 2
	if !n.known[middle] {
		n.background[middle] = r.pixels[middle] - n.gain
	}
	for i := middle + 1; i < r.far; i++ {
		if !n.known[i] {
			n.background[i] = n.background[i-1]
		}
	}
	for i := middle - 1; i >= r.near; i-- {
		if !n.known[i] {
			n.background[i] = n.background[i+1]
		}
	}
	for i := range n.known {
		n.known[i] = i >= r.near && i < r.far
	}
}

// followGain goes by the ordinary pixels, since one tall object can shade most of a row. If hardly any
// are, the gain itself has jumped.
func (n *normaliser) followGain(r *row) {
	const stride, leastOrdinary = 2, 0.05
	for _, limit := range []float32{ordinary, math.MaxFloat32} {
		n.scratch = n.scratch[:0]
		for i := r.near; i < r.far; i += stride {
			if e := r.pixels[i] - n.gain - n.background[i]; e > -limit && e < limit {
				n.scratch = append(n.scratch, e)
			}
		}
		if float64(len(n.scratch)*stride) >= leastOrdinary*float64(r.far-r.near) {
			n.gain += median(n.scratch)
			return
		}
	}
}
