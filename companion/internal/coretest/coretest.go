// Package coretest holds what the tests of the core's components share.
package coretest

import (
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Pond is the shared state of a pond of about 300 by 200 m, and a log that keeps what is applied to it.
type Pond struct {
	*fleetstate.State
	Chart  *geo.Chart
	Logged []record.Record
}

// NewPond returns a pond with nothing searched.
func NewPond(t *testing.T) *Pond {
	shore := orb.MultiPolygon{{{{0, 0}, {0.0027, 0}, {0.0027, 0.0018}, {0, 0.0018}, {0, 0}}}}
	first := tasking.Tasking{Fence: shore, Spec: geo.Spec{CellSize: 27, Standoff: 8, Channel: 2}}
	state, err := fleetstate.Compile(tasking.FirstEntries(first), fleetstate.Viewer{Swath: 30, HullRadius: 1}, nil)
	require.NoError(t, err)
	return &Pond{State: state, Chart: state.Chart()}
}

// Log applies a record.
func (p *Pond) Log(r record.Record) {
	p.Logged = append(p.Logged, r)
	for _, body := range record.Encode(p.Chart.Grain(), r) {
		_, _ = p.Apply(mesh.Entry{Body: body})
	}
}
