package live

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/mavlink/link"
)

// A companion keeps simulated time, and a ground station the wall's. These are by the wall.
const (
	heartbeatLife = 2 * time.Second        // of the ground station's
	heartbeatGap  = 900 * time.Millisecond // the least between a companion's
	markerGap     = 10 * time.Second       // the least between repeats of a marker
)

const mostRequests = 1024

// groundLink is the one link that the whole fleet shares with the ground station.
type groundLink struct {
	link     *link.Link
	requests []mavlink.Message // that wait for the companions' next step

	heartbeat   mavlink.Message // the ground station's latest
	heartbeatAt time.Duration
	beatAt      map[int]time.Duration // by vehicle
	markers     map[common.MessageAdsbVehicle]bool
	markersAt   time.Duration
}

// change is a parameter that the operator has set.
type change struct {
	vehicle    int
	parameters groundstation.Parameters
}

func newGroundLink(l *link.Link) groundLink {
	return groundLink{link: l, beatAt: map[int]time.Duration{}, markers: map[common.MessageAdsbVehicle]bool{}}
}

// send ignores a failure, as a radio would: the ground station may not be running.
func (g *groundLink) send(messages ...mavlink.Message) {
	for _, m := range messages {
		_ = g.link.Send(m)
	}
}

// requestParameters has every companion announce its parameters, before it sees any other request.
func (g *groundLink) requestParameters() {
	g.requests = append([]mavlink.Message{{Body: &common.MessageParamRequestList{}}}, g.requests...)
}

// receive lets the autopilots answer at once, and holds the rest for the companions.
func (s *Session) receive(arrived []mavlink.Message) {
	g := &s.ground
	for _, m := range arrived {
		if beat, ok := m.Body.(*common.MessageHeartbeat); ok {
			if beat.Type == common.MAV_TYPE_GCS {
				g.heartbeat, g.heartbeatAt = m, s.wall()
			}
			continue
		}
		for _, port := range s.ports {
			port.Receive(s.sim.Now(), m)
		}
		if len(g.requests) < mostRequests {
			g.requests = append(g.requests, m)
		}
	}
}

// deliverRequests stops after a parameter, which may replace the simulation. It repeats the ground station's
// heartbeat, which at any speed-up would otherwise seem to have stopped.
func (s *Session) deliverRequests() {
	g := &s.ground
	count := len(g.requests)
	for i, m := range g.requests {
		if _, sets := m.Body.(*common.MessageParamSet); sets {
			count = i + 1
			break
		}
	}
	present := g.heartbeat.Body != nil && s.wall()-g.heartbeatAt < heartbeatLife
	for i, v := range s.sim.Fleet {
		if v.Lost != "" {
			continue
		}
		v.Ground = append(v.Ground, g.requests[:count]...)
		if present {
			v.Ground = append(v.Ground, g.heartbeat)
			s.ports[i].Receive(s.sim.Now(), g.heartbeat)
		}
	}
	g.requests = g.requests[count:]
}

func (s *Session) tap(id int) func([]mavlink.Message, *companion.Output) {
	return func(fromAutopilot []mavlink.Message, out *companion.Output) {
		s.ports[id-1].Observe(fromAutopilot)
		if out == nil {
			return
		}
		if out.Reconfigured {
			s.change = &change{id, s.sim.Fleet[id-1].Core.CurrentSettings().Parameters()}
		}
		for _, body := range out.Ground {
			if _, echo := body.(*common.MessageParamValue); echo && out.Reconfigured {
				continue // the value is not yet known to leave a survey
			}
			if !s.ground.tooSoon(id, body, s.wall()) {
				s.ground.send(mavlink.Message{System: uint8(id), Component: mavlink.CompanionComponent, Body: body})
			}
		}
	}
}

// tooSoon thins what the companions repeat, which a large or fast fleet would drown the ground station in.
func (g *groundLink) tooSoon(id int, body message.Message, wall time.Duration) bool {
	switch body := body.(type) {
	case *common.MessageHeartbeat:
		if last, sent := g.beatAt[id]; sent && wall-last < heartbeatGap {
			return true
		}
		g.beatAt[id] = wall
	case *common.MessageAdsbVehicle:
		if wall-g.markersAt >= markerGap {
			clear(g.markers)
			g.markersAt = wall
		}
		if g.markers[*body] {
			return true
		}
		g.markers[*body] = true
	}
	return false
}
