package harness

import (
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// radioTime counts from the start once there has been one, as the scenario's partitions do.
func (t *Trial) radioTime() time.Duration {
	if t.started {
		return max(0, t.now-t.startAt)
	}
	return t.now
}

// openChannel begins a fresh radio channel. The one that is open before the start has no partitions.
func (t *Trial) openChannel() {
	model := t.world.Radio
	if !t.started {
		model.Partitions = nil
	}
	t.channel = radio.New[*common.MessageTunnel](model, t.world.Seed)
	for _, m := range t.fleet {
		t.channel.Place(uint8(m.id), m.log.Last)
		t.channel.Power(0, uint8(m.id), m.daemon != nil)
	}
	if t.Post != nil {
		t.channel.Place(shore.DefaultID, t.world.Berths[0])
	}
}

func (t *Trial) joinShore() error {
	if t.Post == nil {
		return nil
	}
	w := t.world
	return t.Post.Join(shore.Config{
		Ways: w.Ways, Settings: w.ResultSettings(),
		Mesh: mesh.Config{
			ID: shore.DefaultID, Boot: mesh.NextBoot(0, rand.Uint64()), Key: t.key, Seed: rand.Uint64(),
			Survey: companion.SurveyID(w.Ways.Chart), Links: []mesh.Profile{w.Radio.Profile},
		},
	})
}

func (t *Trial) transmit(m *member, message mavlink.Message) {
	if packet, ok := message.Body.(*common.MessageTunnel); ok {
		t.channel.Send(t.radioTime(), uint8(m.id), mesh.FrameSize(packet), packet)
	}
}

// carry moves the radios, and delivers what has arrived.
func (t *Trial) carry() {
	now := t.radioTime()
	for _, m := range t.fleet {
		t.channel.Place(uint8(m.id), m.log.Last)
	}
	for _, delivery := range t.channel.Deliver(now) {
		if delivery.To == shore.DefaultID {
			t.Post.Receive(t.now, 0, delivery.Frame)
			continue
		}
		message := mavlink.Message{System: delivery.From, Component: mavlink.CompanionComponent, Body: delivery.Frame}
		_ = t.fleet[delivery.To-1].radio.Send(message) // one more loss among the model's
	}
	if t.Post != nil {
		packets, _ := t.Post.Flush(t.now)
		for _, packet := range packets {
			t.channel.Send(now, shore.DefaultID, mesh.FrameSize(packet.Message), packet.Message)
		}
	}
}

// reportBuffers has each radio say how full it is, as a SiK radio does.
func (t *Trial) reportBuffers() {
	const sikSystem, sikComponent = 51, 68
	for _, m := range t.living() {
		status := &common.MessageRadioStatus{Txbuf: t.channel.TxBuf(t.radioTime(), uint8(m.id))}
		_ = m.radio.Send(mavlink.Message{System: sikSystem, Component: sikComponent, Body: status})
	}
}
