package recognise

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/sonar/internal/convnet"
)

// Peak is a place where the network sees an object.
type Peak struct {
	Along, Across float64 // in pixels, from the start of the first row and from the track
	Probability   float64
}

// Two peaks within this many pixels are on one object, and the weaker is dropped.
const sameAlong, sameAcross = 13, 20

func (p Peak) near(q Peak) bool {
	return math.Hypot((p.Along-q.Along)/sameAlong, (p.Across-q.Across)/sameAcross) < 1
}

// Scanner runs a model down one side's imagery.
type Scanner struct {
	model     *Model
	threshold float64
	// The imagery is given blank margins of half a window, so that objects at its edges are seen too.
	marginRows, marginColumns, stride int

	grid   Grid
	stream *convnet.Stream
	input  []float32 // one line, with its margins
	above  []float32 // the latest row of scores
	scored int       // the number of rows of scores so far

	held    []Peak  // waiting for stronger peaks that may follow
	hurried []Peak  // those that Hurry has returned, which must not be returned again
	settled float64 // where the imagery ended at the last Hurry
}

// NewScanner returns a scanner for rows of up to some columns. It ignores peaks less probable than the threshold.
func NewScanner(model *Model, columns int, threshold float64) *Scanner {
	windowRows, windowColumns, stride := model.Network.Window()
	width := columns + windowColumns + stride
	s := &Scanner{
		model: model, threshold: threshold, marginRows: windowRows / 2, marginColumns: windowColumns / 2, stride: stride,
		stream: convnet.NewStream(model.Network, width), input: make([]float32, width*Inputs),
	}
	s.pushBlanks(s.marginRows)
	return s
}

// Scan returns the peaks in a whole pass that has been resampled already.
func Scan(model *Model, lines []Line, threshold float64) []Peak {
	columns := 0
	for _, line := range lines {
		columns = max(columns, len(line.Levels))
	}
	s := NewScanner(model, columns, threshold)
	s.grid.end = float64(len(lines))
	for i := range lines {
		s.push(&lines[i])
	}
	return s.Hurry()
}

// Take returns the peaks that a row has settled.
func (s *Scanner) Take(row Row) (peaks []Peak) {
	s.grid.Take(row, s.push)
	s.held = slices.DeleteFunc(s.held, func(p Peak) bool {
		ready := p.Along+sameAlong <= s.unscored()
		if ready {
			peaks = append(peaks, p)
		}
		return ready
	})
	s.hurried = slices.DeleteFunc(s.hurried, func(p Peak) bool { return p.Along+sameAlong <= s.unscored() })
	return peaks
}

// Hurry returns all the peaks in the imagery so far, as if it ended here. More rows may follow, and are still seen
// together with those before them.
func (s *Scanner) Hurry() []Peak {
	ending := *s
	ending.stream = s.stream.Clone()
	ending.pushBlanks(s.marginRows + 2*s.stride)
	s.held, s.hurried, s.settled = nil, append(s.hurried, ending.held...), s.grid.end
	return ending.held
}

// Pending returns the least distance along the imagery at which a peak may yet be returned.
func (s *Scanner) Pending() float64 {
	least := max(s.unscored(), s.settled)
	for _, p := range s.held {
		least = min(least, p.Along)
	}
	return least
}

// unscored is the least distance at which the next row of scores can put a peak.
func (s *Scanner) unscored() float64 { return (float64(s.scored) - 1.5) * float64(s.stride) }

func (s *Scanner) push(line *Line) {
	clear(s.input)
	for i := line.Near; i < len(line.Levels); i++ {
		Encode(s.input[(s.marginColumns+i)*Inputs:], line.Levels[i], Steepness(line.Altitude, float64(i)+0.5))
	}
	s.collect(s.stream.Push(s.input))
}

func (s *Scanner) pushBlanks(lines int) {
	clear(s.input)
	for range lines {
		s.collect(s.stream.Push(s.input))
	}
}

// collect looks for peaks in new rows of scores. An object lies between four window centres, and the network is trained
// to see it from each. Their average is steadier than any one of them.
func (s *Scanner) collect(scores *convnet.Tensor) {
	for row := range slices.Chunk(scores.Values, scores.Columns*scores.Channels) {
		for column := 0; column < scores.Columns-1 && s.scored > 0; column++ {
			mean := func(channel int) float32 {
				left, right := column*scores.Channels+channel, (column+1)*scores.Channels+channel
				return (s.above[left] + s.above[right] + row[left] + row[right]) / 4
			}
			place := func(first, channel int) float64 {
				return (float64(first) + 0.5 + float64(min(max(mean(channel), -1), 1))) * float64(s.stride)
			}
			if probability := s.model.Probability(mean(Score)); probability >= s.threshold {
				s.hold(Peak{place(s.scored-1, AlongOffset), max(place(column, AcrossOffset), 0), probability})
			}
		}
		s.above, s.scored = slices.Clone(row), s.scored+1
	}
}

func (s *Scanner) hold(p Peak) {
	// An object that Hurry saw only half of may be recognised now. It is moved to where peaks are still expected.
	if p.Along < s.settled-sameAlong || slices.ContainsFunc(s.hurried, p.near) {
		return
	}
	p.Along = min(max(p.Along, s.settled), s.grid.end)
	if !slices.ContainsFunc(s.held, func(q Peak) bool { return q.near(p) && q.Probability >= p.Probability }) {
		s.held = append(slices.DeleteFunc(s.held, p.near), p)
	}
}
