package tour

// Rehearsal finds how long a tour would be, in short stages. Above Quick it trims the corners too, which takes
// from 2 to 6% off.
type Rehearsal struct {
	planning *Planning
	tour     *Tour
	trimmed  float64
}

// Rehearse starts on a rehearsal.
func Rehearse(request Request) *Rehearsal { return &Rehearsal{planning: Begin(request)} }

// Step does the next stage, or all of them if the cells are few, and tells whether the rehearsal is done.
func (r *Rehearsal) Step() bool {
	const cellsPerStep = 1000
	p := r.planning
	if r.tour == nil {
		if !p.Step() {
			return false
		}
		r.tour = p.Tour(p.From)
	}
	if p.Effort == Quick {
		return true
	}
	for leg := range r.tour.Next(cellsPerStep * p.chart.Size) {
		r.trimmed += leg.Len()
	}
	return r.tour.Finished()
}

// Length returns the tour's length, once Step has said that it is done.
func (r *Rehearsal) Length() float64 { return r.trimmed + r.tour.Left() }
