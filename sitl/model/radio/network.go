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

type packetChannel = Channel[*common.MessageTunnel]

// Network carries the mesh's packets among a fleet and any number of shore stations. It runs the stations itself,
// and leaves the vehicles to its caller. It has one channel, or in a star one for each vehicle. A station has a link
// on every channel.
type Network struct {
	channels   []*packetChannel
	partitions []Partition
	stations   [256]Station
}

// NewNetwork returns a network for vehicles numbered from 1, with no radios on it. The model's partitions wait for Start.
func NewNetwork(model Model, vehicles int, seed uint64) *Network {
	n := &Network{partitions: model.Partitions}
	model.Partitions = nil
	for link := range model.StationLinks(vehicles) {
		n.channels = append(n.channels, New[*common.MessageTunnel](model, seed+uint64(link)<<32))
	}
	return n
}

// Start marks the start of the survey. The partitions' times and BytesSent both count from it.
func (n *Network) Start(now time.Duration) {
	for _, c := range n.channels {
		for _, p := range n.partitions {
			p.From, p.To = now+p.From, now+p.To
			c.model.Partitions = append(c.model.Partitions, p)
		}
		for _, radio := range c.radios {
			radio.sent = 0
		}
	}
}

// AddStation gives a station its radios, in place of any station that had the id.
func (n *Network) AddStation(id uint8, position geo.Vec, station Station) {
	n.stations[id] = station
	n.Place(id, position)
}

// channelsOf returns the channels on which a node has a radio.
func (n *Network) channelsOf(id uint8) []*packetChannel {
	if n.stations[id] != nil || len(n.channels) == 1 {
		return n.channels
	}
	return n.channels[id-1 : id]
}

// Place moves a node. The first call for a vehicle adds its radio, switched on.
func (n *Network) Place(id uint8, position geo.Vec) {
	for _, c := range n.channelsOf(id) {
		c.Place(id, position)
	}
}

// Power switches a node's radios on or off.
func (n *Network) Power(now time.Duration, id uint8, on bool) {
	for _, c := range n.channelsOf(id) {
		c.Power(now, id, on)
	}
}

// SetLoss changes the model's Loss from now on.
func (n *Network) SetLoss(loss float64) {
	for _, c := range n.channels {
		c.setLoss(loss)
	}
}

// BytesSent returns the bytes that a node has put on the air.
func (n *Network) BytesSent(id uint8) (total int64) {
	for _, c := range n.channelsOf(id) {
		total += c.BytesSent(id)
	}
	return total
}

// TxBuf returns the percentage of a vehicle's radio's buffer that is free.
func (n *Network) TxBuf(now time.Duration, vehicle uint8) uint8 {
	return n.channelsOf(vehicle)[0].txBuf(now, vehicle)
}

// Transmit sends one packet from a vehicle.
func (n *Network) Transmit(now time.Duration, vehicle uint8, packet *common.MessageTunnel) {
	n.channelsOf(vehicle)[0].Send(now, vehicle, mesh.FrameSize(packet), packet)
}

// Step delivers the packets that have arrived by now, and sends whatever the stations have to say.
func (n *Network) Step(now time.Duration, toVehicle func(Delivery[*common.MessageTunnel])) {
	for link, c := range n.channels {
		for _, delivery := range c.Deliver(now) {
			if station := n.stations[delivery.To]; station != nil {
				station.Receive(now, link, delivery.Frame)
			} else {
				toVehicle(delivery)
			}
		}
	}
	for _, radio := range n.channels[0].radios {
		station := n.stations[radio.id]
		if station == nil {
			continue
		}
		for link, c := range n.channels {
			station.RadioStatus(link, c.txBuf(now, radio.id))
		}
		for _, packet := range station.Flush(now) {
			n.channels[packet.Link].Send(now, radio.id, mesh.FrameSize(packet.Message), packet.Message)
		}
	}
}
