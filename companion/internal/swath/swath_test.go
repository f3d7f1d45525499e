package swath

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

const period = 200 * time.Millisecond

type passes []record.Swept

func (p *passes) Commit(pass record.Swept) { *p = append(*p, pass) }
func (*passes) Preview(record.Swept)       {}
func (*passes) Withdraw()                  {}

// run records 20 s of a boat that goes along X at 2 m/s, with each step's input changed by alter.
func run(t *testing.T, alter func(*Input)) (recorded passes) {
	r := New(coretest.NewPond(t).Chart, Config{Swath: 30, Speed: 2, TransitSpeed: 4}, &recorded)
	for now := period; now <= 20*time.Second; now += period {
		pose := steering.Pose{Position: geo.Vec{X: 2 * now.Seconds(), Y: 100}, Velocity: geo.Vec{X: 2}, Error: 1}
		in := Input{
			Now: now, Estimate: localiser.Estimate{Pose: pose, At: now, Fresh: true, Trusted: true},
			Cover: sonar.Cover{Heard: now, Examined: now, Reach: 100}, Surveying: true, Heartbeat: 2 * time.Second,
		}
		alter(&in)
		r.Step(in)
	}
	r.Finish()
	return recorded
}

func (p passes) length() (metres float64) {
	for _, pass := range p {
		metres += geo.PathLength(pass.Path)
	}
	return metres
}

func TestPassesFollowTheTrackAndAreNarrowedByThePositionError(t *testing.T) {
	recorded := run(t, func(*Input) {})
	require.Len(t, recorded, 2, "one is committed after 15 s")
	assert.InDelta(t, 39.6, recorded.length(), 0.2)
	assert.InDelta(t, 13.8, recorded[0].Radius, 0.11)
}

func TestNothingIsCreditedWithoutAWorkingSonarAndATrustedTrack(t *testing.T) {
	for name, spoil := range map[string]func(*Input){
		"not surveying":    func(in *Input) { in.Surveying = false },
		"bad position":     func(in *Input) { in.Estimate.Trusted = false },
		"no new position":  func(in *Input) { in.Estimate.Fresh = false },
		"no bottom":        func(in *Input) { in.Cover.Lapse = sonar.NoBottom },
		"sonar not heard":  func(in *Input) { in.Cover.Heard = 10 * time.Second },
		"at transit speed": func(in *Input) { in.Estimate.Velocity.X = 4 },
	} {
		recorded := run(t, func(in *Input) {
			if in.Now > 10*time.Second {
				spoil(in)
			}
		})
		assert.InDelta(t, 19.6, recorded.length(), 0.2, name)
	}
}

func TestWaterIsCreditedOnlyOnceTheDetectorHasReportedOnIt(t *testing.T) {
	lagging := func(in *Input) { in.Cover.Examined -= 8 * time.Second }
	assert.InDelta(t, 23.6, run(t, lagging).length(), 0.2, "the vehicle died with 8 s of echoes unexamined")

	turning := run(t, func(in *Input) {
		if lagging(in); in.Now > 10*time.Second {
			in.Cover.Lapse = sonar.Turning
		}
	})
	assert.InDelta(t, 19.6, turning.length(), 0.2, "the end of a lane is credited during the turn")
}

func TestAPassSaysWhenItsLooksBeganIfTheSonarMayMiss(t *testing.T) {
	for mayMiss, want := range map[bool]int{false: 0, true: 160} {
		var recorded passes
		r := New(coretest.NewPond(t).Chart, Config{Swath: 30, Speed: 2, TransitSpeed: 2}, &recorded)
		for now := period; now <= 70*time.Second; now += period {
			pose := steering.Pose{Position: geo.Vec{X: 2 * now.Seconds(), Y: 100}, Heading: geo.Vec{X: 1}, Velocity: geo.Vec{X: 2}}
			r.Step(Input{
				Now: now, Estimate: localiser.Estimate{Pose: pose, At: now, Fresh: true, Trusted: true}, Second: 100 + int(now.Seconds()),
				Cover: sonar.Cover{Heard: now, Examined: now, Reach: 100, Abeam: true}, Surveying: true, MayMiss: mayMiss,
			})
		}
		last, _ := r.Open() // it began at 60 s
		assert.InDelta(t, want, last.Since, 2)
		assert.Zero(t, recorded[0].Since, "the sonar may have seen that ground before the first position")
	}
}
