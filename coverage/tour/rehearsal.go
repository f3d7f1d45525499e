package tour

// Estimate finds how long a tour would be, in short stages. Above Quick it trims the corners too, which takes
// from 2 to 6% off.
type Estimate struct {
	planning *Planning
	tour     *Tour
	trimmed  float64
}

// BeginEstimate starts on a rehearsal.
func BeginEstimate(request Request) *Estimate { return &Estimate{planning: Begin(request)} }

// Step does the next stage, or all of them if the cells are few, and tells whether the rehearsal is done.
func (r *Estimate) Step() bool {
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
func (r *Estimate) Length() float64 { return r.trimmed + r.tour.Left() }
