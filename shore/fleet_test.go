package shore_test

import (
	"cmp"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// stationedFleet is a simulated fleet with a station on its radio channel.
type stationedFleet struct {
	t testing.TB
	*sitl.Simulation
	station  *shore.Node // nil while it is switched off
	journals shore.Journals
	bootedAt time.Duration
}

func pond(side float64) sitl.Scenario {
	scenario := sitl.NewScenario(lakes.Area("Pond", lakes.Region(lakes.Rectangle(0, 0, side, side)), nil))
	scenario.Vehicles, scenario.Targets, scenario.AwaitStart = 3, 15, true
	return scenario
}

func newStationedFleet(t testing.TB, scenario sitl.Scenario) *stationedFleet {
	t.Helper()
	simulation, err := sitl.New(scenario)
	require.NoError(t, err)
	o := &stationedFleet{t: t, Simulation: simulation}
	o.Network.AddStation(shore.DefaultID, geo.Vec{}, o)
	o.switchOn(nil)
	return o
}

// switchOn starts the station afresh on its journal. Adjust, unless nil, may spoil its configuration.
func (o *stationedFleet) switchOn(adjust func(*shore.Config)) {
	o.t.Helper()
	config := o.StationConfig(shore.DefaultID, sitl.FleetKey(), uint64(o.Now()))
	o.journals, o.bootedAt = cmp.Or(o.journals, config.Journals), o.Now()
	config.Journals = o.journals
	if adjust != nil {
		adjust(&config)
	}
	var err error
	o.station, err = shore.New(config)
	require.NoError(o.t, err)
}

func (o *stationedFleet) run(span time.Duration) {
	for end := o.Now() + span; o.Now() < end; {
		if err := o.Step(); err != nil {
			o.t.Fatal(err)
		}
	}
}

// Receive, RadioStatus and Flush put the station on the simulated radio, while it is switched on.
func (o *stationedFleet) Receive(now time.Duration, link int, packet *common.MessageTunnel) {
	if o.station != nil {
		o.station.Receive(now-o.bootedAt, link, packet)
	}
}

func (*stationedFleet) RadioStatus(int, uint8) {}

func (o *stationedFleet) Flush(now time.Duration) (packets []mesh.Outbound) {
	if o.station != nil {
		packets = o.station.Flush(now - o.bootedAt)
	}
	return packets
}

// await runs until the station's view meets a condition, which it must within a limit, and returns that view.
func (o *stationedFleet) await(limit time.Duration, what string, met func(shore.View) bool) shore.View {
	o.t.Helper()
	for end := o.Now() + limit; ; o.run(time.Second) {
		view := o.station.View()
		if met(view) {
			return view
		}
		if o.Now() >= end {
			o.t.Fatalf("no %s within %v: %+v, %+v", what, limit, view.Status, view.Vehicles)
		}
	}
}

func (o *stationedFleet) awaitPhase(limit time.Duration, phase shore.Phase) shore.View {
	o.t.Helper()
	return o.await(limit, "phase "+string(phase), func(view shore.View) bool { return view.Status.Phase == phase })
}

func (o *stationedFleet) awaitFleet() {
	o.t.Helper()
	o.await(2*time.Minute, "whole fleet", func(view shore.View) bool { return len(view.Vehicles) == len(o.Fleet) })
	o.run(10 * time.Second)
}
