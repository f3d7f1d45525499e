package radio

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Station is a mesh node on the shore.
type Station interface {
	Receive(now time.Duration, link int, packet *common.MessageTunnel)
	RadioStatus(link int, txbuf uint8)
	Flush(now time.Duration) []mesh.Outbound
}

// Network carries the mesh's packets among a fleet and any number of shore stations. It runs the stations itself,
// and leaves the vehicles to its caller.
type Network struct {
	*Channel[*common.MessageTunnel]
	partitions []Partition
	stations   [256]Station
}

// NewNetwork returns a network with no radios on it. The model's partitions wait for Start.
func NewNetwork(model Model, seed uint64) *Network {
	partitions := model.Partitions
	model.Partitions = nil
	return &Network{Channel: New[*common.MessageTunnel](model, seed), partitions: partitions}
}

// Start marks the start of the survey. The partitions' times and BytesSent both count from it.
func (n *Network) Start(now time.Duration) {
	for _, p := range n.partitions {
		p.From, p.To = now+p.From, now+p.To
		n.model.Partitions = append(n.model.Partitions, p)
	}
	for _, radio := range n.radios {
		radio.sent = 0
	}
}

// AddStation gives a station a radio.
func (n *Network) AddStation(id uint8, position geo.Vec, station Station) {
	n.Place(id, position)
	n.stations[id] = station
}

// Transmit sends one packet.
func (n *Network) Transmit(now time.Duration, from uint8, packet *common.MessageTunnel) {
	n.Send(now, from, mesh.FrameSize(packet), packet)
}

// Step delivers the packets that have arrived by now, and sends whatever the stations have to say.
func (n *Network) Step(now time.Duration, toVehicle func(Delivery[*common.MessageTunnel])) {
	for _, delivery := range n.Deliver(now) {
		if station := n.stations[delivery.To]; station != nil {
			station.Receive(now, 0, delivery.Frame)
		} else {
			toVehicle(delivery)
		}
	}
	for _, radio := range n.radios {
		if station := n.stations[radio.id]; station != nil {
			station.RadioStatus(0, n.TxBuf(now, radio.id))
			for _, packet := range station.Flush(now) {
				n.Transmit(now, radio.id, packet.Message)
			}
		}
	}
}
