package radio

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// beacon is a station that sends a packet at every step, and counts those that it receives.
type beacon struct{ received int }

func (b *beacon) Receive(time.Duration, int, *common.MessageTunnel) { b.received++ }

func (*beacon) RadioStatus(int, uint8) {}

func (*beacon) Flush(time.Duration) []mesh.Outbound {
	return []mesh.Outbound{{Message: &common.MessageTunnel{}}}
}

func TestPartitionsCountFromTheStartAndSpareTheStations(t *testing.T) {
	model, err := Preset("ideal")
	require.NoError(t, err)
	model.Partitions = []Partition{{IDs: []uint8{1}, To: 3 * time.Second}}
	network, first, second := NewNetwork(model, 1, 1), &beacon{}, &beacon{}
	network.Place(1, geo.Vec{})
	network.AddStation(251, geo.Vec{}, first)
	network.AddStation(252, geo.Vec{}, second)

	var heard [10]int
	for step := range heard {
		now := time.Duration(step) * time.Second
		if step == 4 {
			network.Start(now)
			require.Zero(t, network.BytesSent(251))
		}
		network.Step(now, func(Delivery[*common.MessageTunnel]) { heard[step]++ })
	}
	require.Equal(t, [10]int{0, 2, 2, 2, 2, 0, 0, 0, 2, 2}, heard, "a packet is delivered at the step after it was sent")
	require.GreaterOrEqual(t, min(first.received, second.received), 9)
}

func TestTheVehiclesOfAStarHearOnlyTheShore(t *testing.T) {
	model, err := Preset("star")
	require.NoError(t, err)
	network, hub := NewNetwork(model, 2, 1), &beacon{}
	network.AddStation(251, geo.Vec{}, hub)
	var heard []Pair
	for id := uint8(1); id <= 2; id++ {
		network.Place(id, geo.Vec{})
		network.Transmit(0, id, &common.MessageTunnel{})
	}
	for now := range 2 {
		network.Step(time.Duration(now)*time.Second, func(d Delivery[*common.MessageTunnel]) { heard = append(heard, Pair{d.From, d.To}) })
	}
	require.Equal(t, 2, hub.received)
	require.Equal(t, []Pair{{From: 251, To: 1}}, heard, "the beacon sends on its first link only")
}
