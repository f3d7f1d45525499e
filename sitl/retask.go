package sitl

import (
	"fmt"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// retasker is the operator who gives the fleet a scenario's later areas. It works real stations at the launch
// point, so an area reaches the vehicles only as the modelled radio allows.
type retasker struct {
	pending  []Retask
	stations [2]*shore.Node // nil unless a retask needs it
	refusals []string
	sent     record.Revision // the highest
	activeAt time.Duration   // when an area was last sent, or last lacked by a vehicle that is switched on
}

func newRetasker(w *World, network *radio.Network) (r *retasker, err error) {
	r = &retasker{pending: w.Retasks}
	for _, retask := range w.Retasks {
		if r.stations[retask.Station] != nil {
			continue
		}
		id := uint8(shore.DefaultID + 1 + retask.Station) // the first id is the page's
		if r.stations[retask.Station], err = shore.New(w.StationConfig(id, FleetKey(), w.Seed+uint64(id))); err != nil {
			return nil, err
		}
		network.AddStation(id, w.LaunchPoints[0], r.stations[retask.Station])
	}
	return r, nil
}

func (r *retasker) step(elapsed time.Duration, fleet []*Vehicle) {
	for ; len(r.pending) > 0 && r.pending[0].At <= elapsed; r.pending = r.pending[1:] {
		retask := r.pending[0]
		if err := r.send(retask); err != nil {
			r.refusals = append(r.refusals, fmt.Sprintf("The station refused the area of %.0f s, and the old one stood: %v.", retask.At.Seconds(), err))
		}
	}
	lacking := func(v *Vehicle) bool { return v.Core != nil && v.Core.FleetState().Tasking.Revision < r.sent }
	if len(r.pending) > 0 || r.sent > 0 && slices.ContainsFunc(fleet, lacking) {
		r.activeAt = elapsed
	}
}

func (r *retasker) send(retask Retask) (err error) {
	station := r.stations[retask.Station]
	draft := station.Draft()
	if draft.Tasking, err = draft.WithArea(retask.Area); err != nil {
		return err
	}
	if err := station.Send(draft); err != nil {
		return err
	}
	r.sent = max(r.sent, station.Draft().Base)
	return nil
}

// settled tells whether every area has been sent, and the fleet has had time to set to work on the last.
func (r *retasker) settled(elapsed time.Duration) bool {
	return len(r.pending) == 0 && (r.sent == 0 || elapsed > r.activeAt+5*time.Second)
}
