// Package qgctest is a scripted ground station for tests. It asks what QGroundControl's source asks, in the same
// order, and fails the test when a request goes unanswered. It never repeats a request: use it on loopback.
package qgctest

import (
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
)

const (
	ownSystem, ownComponent = 255, 190
	answerTimeout           = 30 * time.Second // generous, for a loaded machine
)

// Vehicle is what the station has heard of one system.
type Vehicle struct {
	Autopilot, Companion bool // their heartbeats have been heard
	Armed                bool
	Mode                 uint32
	Track                []orb.Point
	Speed                float64 // m/s over the ground
	Uptime               time.Duration
	Texts                []string // with their chunks joined
}

// Position is the last one reported.
func (v Vehicle) Position() orb.Point { return v.Track[len(v.Track)-1] }

// Marker is a traffic icon on the map.
type Marker struct {
	Label    string
	Position orb.Point
}

// View is all that the station would be showing.
type View struct {
	Vehicles map[uint8]Vehicle
	Markers  map[uint32]Marker
}

// Said reports whether any vehicle has sent a text that holds words.
func (v View) Said(words string) bool {
	for _, vehicle := range v.Vehicles {
		if slices.ContainsFunc(vehicle.Texts, func(text string) bool { return strings.Contains(text, words) }) {
			return true
		}
	}
	return false
}

// Station listens for vehicles. Call its methods from the test's own goroutine.
type Station struct {
	Requests int // how many it has made, all of them answered

	t    testing.TB
	link *link.Link

	mu      sync.Mutex
	view    View
	chunks  map[[2]uint8]string // unfinished texts, by system and component
	answers chan mavlink.Message
}

// Listen starts a station on an address such as 127.0.0.1:0. It stops when the test ends.
func Listen(t testing.TB, address string) *Station {
	l, err := link.Open(link.URL{Kind: link.UDPListen, Address: address})
	require.NoError(t, err)
	s := &Station{
		t: t, link: l, chunks: map[[2]uint8]string{}, answers: make(chan mavlink.Message, 1<<14),
		view: View{Vehicles: map[uint8]Vehicle{}, Markers: map[uint32]Marker{}},
	}
	var running sync.WaitGroup
	running.Go(s.run)
	t.Cleanup(func() {
		require.NoError(t, l.Close())
		running.Wait()
	})
	return s
}

// URL is the link by which a vehicle reaches the station.
func (s *Station) URL() link.URL { return link.URL{Kind: link.UDP, Address: s.link.URL().Address} }

// View returns what has been heard so far.
func (s *Station) View() View {
	s.mu.Lock()
	defer s.mu.Unlock()
	return View{maps.Clone(s.view.Vehicles), maps.Clone(s.view.Markers)}
}

// Await returns the first view that is ready, and fails the test if there is none in time.
func (s *Station) Await(what string, within time.Duration, ready func(View) bool) View {
	s.t.Helper()
	for deadline := time.Now().Add(within); ; time.Sleep(10 * time.Millisecond) {
		view := s.View()
		if ready(view) {
			return view
		}
		if time.Now().After(deadline) {
			for system, vehicle := range view.Vehicles {
				s.t.Logf("vehicle %d: mode %d, armed %t, %.1f m/s, last at %v, said %q",
					system, vehicle.Mode, vehicle.Armed, vehicle.Speed, vehicle.Track[max(0, len(vehicle.Track)-1):], vehicle.Texts)
			}
			s.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// AwaitFleet waits until systems 1 to count have each shown an autopilot, a companion and a position.
func (s *Station) AwaitFleet(count int, within time.Duration) View {
	s.t.Helper()
	return s.Await("the fleet", within, func(view View) bool {
		for system := 1; system <= count; system++ {
			if v := view.Vehicles[uint8(system)]; !v.Autopilot || !v.Companion || len(v.Track) == 0 {
				return false
			}
		}
		return true
	})
}

func (s *Station) run() {
	beat := time.NewTicker(time.Second)
	defer beat.Stop()
	for {
		select {
		case <-beat.C:
			s.send(&common.MessageHeartbeat{Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID, MavlinkVersion: 3})
		case m, open := <-s.link.Messages():
			if !open {
				return
			}
			s.hear(m)
		}
	}
}

func (s *Station) send(body message.Message) {
	_ = s.link.Send(mavlink.Message{System: ownSystem, Component: ownComponent, Body: body}) // a loss shows as no answer
}

func (s *Station) hear(m mavlink.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	vehicle := s.view.Vehicles[m.System]
	switch body := m.Body.(type) {
	case *common.MessageHeartbeat:
		if m.Component == mavlink.AutopilotComponent {
			vehicle.Autopilot, vehicle.Mode = true, body.CustomMode
			vehicle.Armed = body.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
		} else if m.Component == mavlink.CompanionComponent && body.Type == common.MAV_TYPE_ONBOARD_CONTROLLER {
			vehicle.Companion = true
		}
	case *common.MessageGlobalPositionInt:
		if body.Lat != 0 || body.Lon != 0 {
			vehicle.Track = append(vehicle.Track, point(body.Lat, body.Lon))
			vehicle.Speed = math.Hypot(float64(body.Vx), float64(body.Vy)) / 100
			vehicle.Uptime = time.Duration(body.TimeBootMs) * time.Millisecond
		}
	case *common.MessageStatustext:
		sender := [2]uint8{m.System, m.Component}
		if s.chunks[sender] += body.Text; body.Id == 0 || len(body.Text) < 50 {
			vehicle.Texts = append(vehicle.Texts, s.chunks[sender])
			delete(s.chunks, sender)
		}
	case *common.MessageAdsbVehicle:
		const shown = common.ADSB_FLAGS_VALID_COORDS | common.ADSB_FLAGS_VALID_ALTITUDE | common.ADSB_FLAGS_VALID_CALLSIGN
		if body.Flags&shown == shown && body.Tslc <= 15 {
			s.view.Markers[body.IcaoAddress] = Marker{body.Callsign, point(body.Lat, body.Lon)}
		}
	case *common.MessageCommandAck, *common.MessageAutopilotVersion, *common.MessageFileTransferProtocol, *common.MessageParamValue,
		*common.MessageMissionCount, *common.MessageMissionItemInt, *common.MessageMissionAck,
		*common.MessageMissionRequest, *common.MessageMissionRequestInt:
		select {
		case s.answers <- m:
		default: // they are only this many when no request is waiting
		}
	}
	s.view.Vehicles[m.System] = vehicle
}

func point(lat, lon int32) orb.Point { return orb.Point{float64(lon) / 1e7, float64(lat) / 1e7} }

// ask sends a request, and passes a system's answers to take until it returns true.
func (s *Station) ask(system uint8, request message.Message, take func(component uint8, answer message.Message) bool) {
	s.t.Helper()
	for len(s.answers) > 0 {
		<-s.answers
	}
	s.Requests++
	s.send(request)
	timeout := time.After(answerTimeout)
	for {
		select {
		case m := <-s.answers:
			if m.System == system && take(m.Component, m.Body) {
				return
			}
		case <-timeout:
			s.t.Fatalf("vehicle %d did not answer %T%+v", system, request, request)
		}
	}
}
