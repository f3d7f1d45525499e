package fleet

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

type radio struct{}

func (radio) LastHeard(uint8) (time.Duration, bool) { return 0, false }
func (radio) Timing() mesh.Timing {
	return mesh.Timing{Heartbeat: 2 * time.Second, Suspect: 10 * time.Second, Dead: 25 * time.Second}
}

func working(x float64) record.Heartbeat {
	return record.Heartbeat{Position: geo.Vec{X: x}, Located: true, Able: true, Action: safety.Survey, Status: care.Status{State: care.Working}}
}

func newFleet(id uint8) *Fleet {
	return New(Config{ID: id, HullRadius: 1, TransitSpeed: 2, Witnesses: 3}, radio{})
}

func hear(f *Fleet, seconds time.Duration, id uint8, heartbeat record.Heartbeat) {
	f.Hear(seconds*time.Second, mesh.Status{Origin: mesh.Origin{Node: id}}, heartbeat, &localiser.Estimate{Trusted: true})
}

func review(f *Fleet, seconds time.Duration) *Review {
	return f.Review(seconds*time.Second, Self{Heartbeat: new(working(0))})
}

func TestOnlyTheLowestLivingIDReportsALoss(t *testing.T) {
	for id, reports := range map[uint8]bool{1: true, 4: false} {
		f := newFleet(id)
		hear(f, 1, 2, working(50))
		hear(f, 1, 3, working(60))
		require.Len(t, review(f, 1).Changes, 2)
		hear(f, 29, 2, working(50))
		got := review(f, 30)
		assert.Equal(t, []Loss{{ID: 3, HeardAt: time.Second, Position: geo.Vec{X: 60}, Located: true, Report: reports}}, got.Losses)
		assert.Equal(t, []Change{{ID: 3, Dead: true}}, got.Changes)
		assert.False(t, f.Vessels(30 * time.Second)[1].Working, "a dead vehicle may be charted")
	}
}

func TestAPeerThatHasBeenOutOfRangeBeforeKeepsItsShare(t *testing.T) {
	f := newFleet(1)
	hear(f, 1, 2, working(500))
	hear(f, 60, 2, working(500))
	got := review(f, 100)
	assert.Empty(t, got.Losses)
	assert.True(t, got.Peers[0].Able)
	assert.False(t, f.Review(101*time.Second, Self{Heartbeat: new(working(0)), Idle: true}).Peers[0].Able, "until this vehicle is idle")
}

func TestInAClusterTheRightOfWayRunsOutwardsFromTheLeader(t *testing.T) {
	f := newFleet(3)
	hear(f, 1, 1, working(-10))
	hear(f, 1, 2, working(10))
	review(f, 1)
	vessels := f.Vessels(time.Second)
	assert.True(t, vessels[0].StandsOn)
	assert.False(t, vessels[1].StandsOn, "it has the lower id, but would trap this vehicle against the leader")
}

func TestAPeerThatHasGoneForABatteryIsMissedOnlyOnceItIsOverdue(t *testing.T) {
	f, self := newFleet(1), Self{Heartbeat: new(working(0)), BackIn: func(uint8) float64 { return 60 }}
	hear(f, 1, 2, working(20))
	review(f, 1)
	got := f.Review(300*time.Second, self)
	assert.Empty(t, got.Losses)
	assert.Empty(t, got.Changes)
	assert.True(t, got.Peers[0].Able)
	assert.Equal(t, 60.0, got.Peers[0].BackIn)
	assert.False(t, f.Vessels(300 * time.Second)[0].Working, "it cannot give way")
	assert.Len(t, review(f, 330).Losses, 1)
}
