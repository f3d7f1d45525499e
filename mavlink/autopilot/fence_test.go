package autopilot_test

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// harbour has a polygon and a circle of each kind, the first with the given number of vertices.
func harbour(vertices int, radius float64) geo.Fence {
	var outline orb.Ring
	for i := range vertices {
		p := lake.ToLonLat(geo.Polar(radius, 2*math.Pi*float64(i)/float64(vertices)))
		outline = append(outline, orb.Point{math.Round(p[0]*1e7) / 1e7, math.Round(p[1]*1e7) / 1e7})
	}
	return geo.Fence{Zones: []geo.Zone{
		{Ring: outline},
		{Exclusion: true, Ring: orb.Ring{{8.001, 47}, {8.0012, 47}, {8.001, 47.0002}}},
		{Exclusion: true, Ring: orb.Ring{{7.999, 47}, {7.9992, 47}, {7.999, 47.0002}}},
		{Centre: orb.Point{8, 47}, Radius: 280},
		{Exclusion: true, Centre: orb.Point{8, 47.001}, Radius: 15},
	}}
}

func (b *bench) fenceKnown() bool {
	_, _, known := b.Fence()
	return known
}

func (b *bench) awaitFence(t *testing.T, want geo.Fence) (revision int) {
	t.Helper()
	b.until(t, 5*time.Minute, b.fenceKnown)
	fence, revision, _ := b.Fence()
	require.Equal(t, want, fence)
	return revision
}

func TestFenceDownloadsOverALossyLink(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		config.Fence = harbour(40, 300)
		for config.Seed = range 10 {
			b := newBench(config)
			b.loss = 0.3
			assert.Equal(t, 1, b.awaitFence(t, config.Fence))
		}
	})
}

func TestUnchangedFenceStaysKnown(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		config.Fence = harbour(40, 300)
		b := newBench(config)
		b.awaitFence(t, config.Fence)
		b.loss = 0.05
		for range 1500 {
			b.step()
			require.True(t, b.fenceKnown())
		}
		assert.Equal(t, 1, b.awaitFence(t, config.Fence))
	})
}

// Whenever in a download the change comes, it is seen within seconds, and no mixture of the two fences is published.
func TestChangedFenceIsWithdrawnAndReadAgain(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		config.Fence = harbour(40, 300)
		for _, changed := range []geo.Fence{harbour(40, 250), harbour(12, 300), {}} {
			for steps := range 20 {
				b := newBench(config)
				b.awaitFence(t, config.Fence)
				b.run(time.Duration(steps) * tick)
				b.vehicle.SetFence(changed)
				b.until(t, 4*time.Second, func() bool { return !b.fenceKnown() })
				assert.Equal(t, 2, b.awaitFence(t, changed))
			}
		}
	})
}

// The test plays a router that copies every message to everyone, with a ground station that uploads a fence slowly.
func TestAnUploadOnASharedLinkDrawsNoRefusal(t *testing.T) {
	config := boat()
	config.Fence = harbour(8, 300)
	next := harbour(30, 250)
	items := autopilot.FenceItems(next.Zones)
	for wait := time.Duration(0); wait < 25*time.Second; wait += tick {
		b := newBench(config)
		b.awaitFence(t, config.Fence)
		b.run(wait)
		fromGround := func(body message.Message) {
			m := mavlink.Message{System: 255, Component: 190, Body: body}
			b.vehicle.Handle(b.now, m)
			b.Handle(b.now, m)
		}
		uploaded := false
		b.onHear = func(body message.Message) {
			switch m := body.(type) {
			case *common.MessageMissionRequestInt:
				fromGround(items[m.Seq].Message(m.Seq, 7, 1))
			case *common.MessageMissionAck:
				require.Equal(t, common.MAV_MISSION_ACCEPTED, m.Type, "QGroundControl would abandon its upload")
				uploaded = true
			}
		}
		fromGround(&common.MessageMissionCount{TargetSystem: 7, TargetComponent: 1, Count: uint16(len(items)), MissionType: common.MAV_MISSION_TYPE_FENCE})
		b.step()
		require.False(t, b.fenceKnown())
		require.Equal(t, "a new fence is being uploaded", b.State().FenceProblem)
		b.until(t, time.Minute, func() bool { return uploaded })
		b.until(t, 4*time.Second, b.fenceKnown)
		require.Equal(t, 2, b.awaitFence(t, next))
	}
}

func TestAnAbandonedUploadLeavesTheOldFence(t *testing.T) {
	config := boat()
	config.Fence = harbour(8, 300)
	b := newBench(config)
	b.awaitFence(t, config.Fence)
	b.vehicle.Handle(b.now, mavlink.Message{System: 255, Body: &common.MessageMissionCount{Count: 4, MissionType: common.MAV_MISSION_TYPE_FENCE}})
	b.run(4 * time.Second)
	assert.False(t, b.fenceKnown())
	assert.Equal(t, 1, b.awaitFence(t, config.Fence))
}

func TestAChangeWhoseAnnouncementIsLostIsStillFound(t *testing.T) {
	config := boat()
	config.Fence = harbour(8, 300)
	b := newBench(config)
	b.awaitFence(t, config.Fence)
	b.run(5 * time.Second)
	b.vehicle.SetFence(harbour(8, 250))
	b.loss = 1
	b.step()
	b.loss = 0
	b.until(t, 21*time.Second, func() bool { return !b.fenceKnown() })
	assert.Equal(t, 2, b.awaitFence(t, harbour(8, 250)))
}

func TestUnionOptionIsFollowed(t *testing.T) {
	config := boat()
	config.Fence = harbour(8, 300)
	b := newBench(config)
	b.awaitFence(t, config.Fence)
	config.Fence.Union = true
	b.vehicle.SetFence(config.Fence)
	b.run(5 * time.Second)
	assert.Equal(t, 2, b.awaitFence(t, config.Fence))
}

func TestMalformedFenceIsRefused(t *testing.T) {
	good := autopilot.FenceItems(harbour(5, 300).Zones)
	for want, items := range map[string][]autopilot.FenceItem{
		"claims 5 vertices and has 4": good[1:],
		"radius 0":                    {{Command: common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION}},
		"unknown command 16":          {{Command: common.MAV_CMD_NAV_WAYPOINT}},
	} {
		_, err := autopilot.FenceZones(items)
		assert.ErrorContains(t, err, want)
	}
}
