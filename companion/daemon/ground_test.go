//go:build unix

package daemon_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/require"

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
	b := p.float(pilot.Config{}, "0", "--gcs", "udp:"+shore.URL().Address, "--mesh", "autopilot", "--insecure", "--clock", "monotonic")
	b.boot()

	b.Kill()
	b.await(`survey loaded(?s:.*)no heartbeat`)
	p.Step()
	time.Sleep(300 * time.Millisecond) // for what was on its way
	shore.Drain(nil)
	b.onHear = func(m mavlink.Message) { t.Errorf("%T went to the autopilot's radio", m.Body) }
	time.Sleep(2500 * time.Millisecond)
	p.Step()
	require.Empty(t, shore.Drain(nil))
}
