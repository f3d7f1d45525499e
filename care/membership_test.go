package care

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/geo"
)

var testTimeouts = Timeouts{Suspect: 10 * time.Second, Unconfirmed: 40 * time.Second}

// fleet is a row of vehicles that each send a heartbeat a second.
type fleet struct {
	now     time.Duration
	views   []*Membership
	changes [][]HealthChange
}

func newFleet(size int) *fleet {
	f := &fleet{changes: make([][]HealthChange, size)}
	for i := range size {
		f.views = append(f.views, NewMembership(uint8(i+1), 3))
	}
	f.run(1, everyone)
	return f
}

func everyone(_, _ uint8) bool { return true }

func positionOf(id uint8) geo.Vec { return geo.Vec{X: 100 * float64(id)} }

func (f *fleet) run(seconds int, delivered func(from, to uint8) bool) {
	for range seconds {
		f.now += time.Second
		for _, from := range f.views {
			suspicions := from.Suspicions()
			for _, to := range f.views {
				if delivered(from.self, to.self) {
					to.Heard(from.self, f.now, positionOf(from.self), suspicions)
				}
			}
		}
		for i, view := range f.views {
			f.changes[i] = append(f.changes[i], view.Update(f.now, positionOf(view.self), testTimeouts)...)
		}
	}
}

func TestMajorityConfirmsADeathSoonAfterTheTimeout(t *testing.T) {
	f := newFleet(8)
	f.run(11, func(from, _ uint8) bool { return from != 4 })
	assert.Equal(t, Suspect, f.views[7].Health(4))
	f.run(1, func(from, _ uint8) bool { return from != 4 })
	for i, changes := range f.changes {
		if i != 3 {
			assert.Equal(t, []HealthChange{{4, Dead}}, changes)
		}
	}
}

func TestOneBadLinkIsNotADeath(t *testing.T) {
	f := newFleet(5)
	f.run(35, func(from, to uint8) bool { return from != 2 || to != 3 })
	assert.Equal(t, Suspect, f.views[2].Health(2))
	f.run(60, everyone)
	assert.Equal(t, make([][]HealthChange, 5), f.changes)
}

func TestMoreDeathsThanFitAHeartbeatAreAllConfirmed(t *testing.T) {
	f := newFleet(10)
	f.run(16, func(from, _ uint8) bool { return from <= 3 })
	assert.Len(t, f.changes[0], 7)
}

func TestLoneSurvivorDeclaresTheOthersDead(t *testing.T) {
	f := newFleet(3)
	f.views[0].Expect(9, f.now)
	f.run(40, func(_, _ uint8) bool { return false })
	assert.Empty(t, f.changes[0], "its own radio may be at fault")
	f.run(1, func(_, _ uint8) bool { return false })
	assert.Equal(t, []HealthChange{{2, Dead}, {3, Dead}, {9, Dead}}, f.changes[0])
	assert.Equal(t, Suspicions{}, f.views[0].Suspicions())
	assert.Equal(t, Unknown, f.views[0].Health(8))
}

func TestReturningPeerIsTakenBackAndDoesNotFlap(t *testing.T) {
	f := newFleet(4)
	for range 10 {
		f.run(15, func(from, _ uint8) bool { return from != 2 })
		f.run(1, everyone)
	}
	assert.Equal(t, []HealthChange{{2, Dead}, {2, Alive}}, f.changes[0])
}

func TestOnlyANewHeartbeatRevives(t *testing.T) {
	view := NewMembership(1, 3)
	view.Heard(2, time.Second, geo.Vec{}, Suspicions{})
	assert.Len(t, view.Update(time.Minute, geo.Vec{}, testTimeouts), 1)
	view.Heard(2, time.Second, geo.Vec{}, Suspicions{})
	assert.Empty(t, view.Update(time.Minute, geo.Vec{}, Timeouts{time.Hour, 2 * time.Hour}))
	assert.Equal(t, Dead, view.Health(2))
}

func TestHeavyLossKillsNobody(t *testing.T) {
	f, random := newFleet(8), seeded(1)
	f.run(3000, func(_, _ uint8) bool { return random.Float64() > 0.5 })
	assert.Equal(t, make([][]HealthChange, 8), f.changes)
}

func BenchmarkMembershipOfFifty(b *testing.B) {
	view, now := NewMembership(1, 3), time.Duration(0)
	for b.Loop() {
		now += time.Second
		for id := range uint8(50) {
			view.Heard(id+1, now, positionOf(id), Suspicions{})
		}
		view.Update(now, geo.Vec{}, testTimeouts)
	}
}
