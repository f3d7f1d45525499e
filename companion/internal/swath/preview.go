package swath

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const previewPeriod = time.Second

// previewer puts the track on the vehicle's own map in short passes, well before it is committed.
type previewer struct {
	grain float64
	sink  Sink
	piece *coverage.Recorder
	first sample  // of the piece, with the earliest since of any
	error float64 // the greatest of the piece
	shown bool    // the map holds some previews
}

func newPreviewer(chart *geo.Chart, sink Sink) previewer {
	return previewer{grain: chart.Grain(), sink: sink, piece: coverage.NewRecorder(chart)}
}

// add takes the next position, and the tolerances of the pass that it will join.
func (p *previewer) add(next sample, slack, yaw float64) {
	if p.piece.Corners() == 0 {
		p.first, p.error = next, 0
	}
	p.piece.Slack, p.piece.Yaw, p.error = slack, yaw, max(p.error, next.error)
	p.first.since = min(p.first.since, next.since)
	if p.piece.Add(next.position, next.heading, next.footprint); next.at-p.first.at >= previewPeriod {
		p.show(p.piece.Cut(next.footprint))
		p.first, p.error = next, next.error
	}
}

func (p *previewer) endRun() { p.show(p.piece.Finish()) }

// show narrows a pass to lie within what will be committed for it, so that the planner does not count on water
// that is then withdrawn.
func (p *previewer) show(pass coverage.Pass, hasLength bool) {
	const chordLoss = 0.04 // of the reach, where one piece stands for part of a turn
	if !hasLength {
		return
	}
	if pass.Abeam {
		pass.Radius *= 1 - chordLoss - p.piece.Yaw
	}
	pass.Footprint, pass.Error, p.shown = pass.Narrowed(4*p.grain+2*p.piece.Slack), p.error, true
	p.sink.Preview(record.Swept{Pass: pass, Since: p.first.since, Revision: p.first.revision})
}

func (p *previewer) withdraw() {
	if p.shown {
		p.sink.Withdraw()
		p.shown = false
	}
}
