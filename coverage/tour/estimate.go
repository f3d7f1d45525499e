package tour

// Estimate finds how long a tour would be, in short stages. Above Quick it trims the corners too, which takes
// from 2 to 6% off.
type Estimate struct {
	planning *Planning
	tour     *Tour
	trimmed  float64
}

// BeginEstimate starts on an estimate.
func BeginEstimate(request Request) *Estimate { return &Estimate{planning: Begin(request)} }

// Step does the next stage, or all of them if the cells are few, and tells whether the estimate is done.
func (e *Estimate) Step() bool {
	const cellsPerStep = 1000
	p := e.planning
	if e.tour == nil {
		if !p.Step() {
			return false
		}
		e.tour = p.Tour(p.request.From)
	}
	if p.request.Effort == Quick {
		return true
	}
	for leg := range e.tour.Next(cellsPerStep * e.tour.m.Chart.Size) {
		e.trimmed += leg.Len()
	}
	return e.tour.Finished()
}

// Length returns the tour's length, once Step has said that it is done.
func (e *Estimate) Length() float64 { return e.trimmed + e.tour.Left() }
