//go:build unix

package daemon_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

func TestAGroundStationsOwnLinkReachesTheAutopilot(t *testing.T) {
	p := newPond(t, 200, 44)
	shore, err := link.Open(link.URL{Kind: link.UDPListen, Address: "127.0.0.1:0"})
	require.NoError(t, err)
	defer shore.Close()
	b := p.launch(pilot.Config{}, "--gcs", "udp:"+shore.URL().Address)

	heard := map[string]bool{}
	hears := func(component uint8, body message.Message) bool {
		for _, m := range shore.Drain(nil) {
			heard[fmt.Sprintf("%d %T", m.Component, m.Body)] = true
		}
		return heard[fmt.Sprintf("%d %T", component, body)]
	}
	p.Idle("both heartbeats", func() bool { return hears(1, &common.MessageHeartbeat{}) && hears(191, &common.MessageHeartbeat{}) })
	require.False(t, hears(1, &common.MessageMissionItemInt{}), "the daemon's own fence download")

	var aboard []mavlink.Message
	b.onHear = func(m mavlink.Message) {
		if m.System == 255 {
			aboard = append(aboard, m)
		}
	}
	ours := &common.MessageMissionRequestList{TargetSystem: 1, TargetComponent: 1, MissionType: common.MAV_MISSION_TYPE_FENCE}
	for _, body := range []message.Message{&common.MessageAdsbVehicle{}, &common.MessageMissionRequestList{TargetSystem: 2}, ours} {
		require.NoError(t, shore.Send(mavlink.Message{System: 255, Component: 190, Body: body}))
	}
	p.Idle("the answer", func() bool { return hears(1, &common.MessageMissionCount{}) })
	require.Equal(t, []mavlink.Message{{System: 255, Component: 190, Body: ours}}, aboard)
}

func TestADaemonFallsSilentWithItsAutopilot(t *testing.T) {
	p := newPond(t, 200, 44)
	shore, err := link.Open(link.URL{Kind: link.UDPListen, Address: "127.0.0.1:0"})
	require.NoError(t, err)
	defer shore.Close()
	b := p.launch(pilot.Config{}, "--gcs", "udp:"+shore.URL().Address, "--mesh", "autopilot", "--insecure")

	// The heartbeats end, and bare positions keep the daemon's clock running.
	b.Kill()
	p.OnStep = func() {
		clock := &common.MessageGlobalPositionInt{TimeBootMs: uint32((p.Now + loopback.Tick).Milliseconds())}
		require.NoError(t, b.Link.Send(mavlink.Message{System: b.System, Component: mavlink.AutopilotComponent, Body: clock}))
	}
	// sentAshore returns what the daemon has said there in its own name. The bridge passes the positions on through
	// the same queue, so a new one arrives only after all of that.
	sentAshore := func() (own []mavlink.Message) {
		after, caughtUp := uint32(p.Now.Milliseconds()), false
		p.Step()
		p.Idle("a position ashore", func() bool {
			for _, m := range shore.Drain(nil) {
				if position, ok := m.Body.(*common.MessageGlobalPositionInt); ok && position.TimeBootMs > after {
					caughtUp = true
				} else if m.Component == mavlink.CompanionComponent {
					own = append(own, m)
				}
			}
			return caughtUp
		})
		return own
	}
	b.awaitReason("no heartbeat from the autopilot", 10*time.Second)
	p.Run(2 * time.Second) // it says so once
	require.NotEmpty(t, sentAshore())

	b.onHear = func(m mavlink.Message) { t.Errorf("%T went to the autopilot's radio", m.Body) }
	p.Run(10 * time.Second)
	require.Empty(t, sentAshore())
}

func TestOtherVesselsReachTheExportedReport(t *testing.T) {
	p := newPond(t, 200, 44)
	b := p.launch(pilot.Config{}, "--autostart")
	var reported []orb.Point
	for i := range 4 {
		place := p.Frame.ToLonLat(geo.Vec{X: 20 * float64(i*i), Y: 500})
		b.Send(&common.MessageAisVessel{
			Mmsi: 230000001, Lat: int32(math.Round(place.Lat() * 1e7)), Lon: int32(math.Round(place.Lon() * 1e7)), Name: "TERN", Flags: common.AIS_FLAGS_VALID_NAME,
		})
		reported = append(reported, place)
		p.Run(10 * time.Second)
	}
	b.shutDown()
	vessels := exported(t, b).Vessels
	require.Len(t, vessels, 1)
	require.Equal(t, "TERN", vessels[0].Name)
	require.InDeltaSlice(t, reported[3][:], vessels[0].Points[len(vessels[0].Points)-1][:], 1e-7)
}
