package sonar

import (
	"math"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

const tick = 200 * time.Millisecond

// boat runs north at 2 m/s from the origin.
type boat struct {
	*Payload
	now  time.Duration
	turn float64 // radians a second
	pose Pose
}

func newBoat(fit Fit) *boat {
	frame := geo.NewFrame(orb.Point{10, 50})
	return &boat{Payload: NewPayload(fit, &frame), pose: Pose{Heading: geo.Vec{Y: 1}, Error: 1}}
}

// run gives the readings at every step.
func (b *boat) run(length time.Duration, readings ...Reading) (report *Report) {
	for end := b.now + length; b.now < end; {
		b.now += tick
		b.pose.At, b.pose.Heading = b.now, b.pose.Heading.Turned(geo.Polar(1, b.turn*tick.Seconds()))
		b.pose.Position = b.pose.Position.Add(b.pose.Heading.Scale(2 * tick.Seconds()))
		for i := range readings {
			readings[i].At = b.now
		}
		report = b.Step(b.now, &b.pose, readings)
	}
	return report
}

func TestWithoutASonarThePayloadIsAlwaysOn(t *testing.T) {
	b := newBoat(Fit{})
	cover := b.run(time.Minute).Cover
	require.Equal(t, Cover{Heard: b.now, Examined: b.now, Reach: math.Inf(1)}, cover)
}

func TestCreditFollowsTheSonar(t *testing.T) {
	b := newBoat(Fit{Sources: []Source{{}}, Blind: 4})
	scan := Reading{Kind: SideScanner, Bottom: true, Port: 20, Starboard: 12}
	require.Equal(t, Silent, b.run(tick).Cover.Lapse)
	cover := b.run(time.Second, scan).Cover
	require.Equal(t, Cover{Since: 2 * tick, Heard: 700 * time.Millisecond, Examined: b.now, Reach: 12, Extra: 8, Blind: 2, Abeam: true, Conditions: Conditions{Reach: 20}}, cover)
	require.Equal(t, Silent, b.run(1200*time.Millisecond).Cover.Lapse)
	require.Equal(t, NoBottom, b.run(tick, Reading{Kind: SideScanner}).Cover.Lapse)
	require.Equal(t, OneSided, b.run(tick, Reading{Kind: SideScanner, Bottom: true, Port: 20}).Cover.Lapse)
	b.turn = DefaultMaxTurn / 2
	require.Equal(t, Sensing, b.run(2*time.Second, scan).Cover.Lapse)
	b.turn = -2 * DefaultMaxTurn
	require.Equal(t, Turning, b.run(time.Second, scan).Cover.Lapse)

	b = newBoat(Fit{Sources: []Source{{}}})
	b.turn = 2 * DefaultMaxTurn
	require.Equal(t, Sensing, b.run(2*time.Second, Reading{Kind: Sounder, Bottom: true}).Cover.Lapse)
}

func TestASonarOnStandbyIsNotSilentUntilItFailsToStart(t *testing.T) {
	b := newBoat(Fit{Sources: []Source{{}}})
	b.run(tick, Reading{State: Stopped})
	require.Equal(t, Standby, b.run(time.Minute).Cover.Lapse)
	require.Equal(t, Standby, b.run(tick, Reading{State: Starting}).Cover.Lapse)
	require.Equal(t, Silent, b.run(2*time.Second).Cover.Lapse)

	b = newBoat(Fit{Sources: []Source{{}, {}}})
	require.Equal(t, Silent, b.run(tick, Reading{State: Stopped}).Cover.Lapse, "the other sonar is silent")
}

func TestCreditWaitsForTheDetectorAndTheLatency(t *testing.T) {
	b := newBoat(Fit{Sources: []Source{{Mount: Mount{Latency: time.Second}}}})
	cover := b.run(time.Minute, Reading{Bottom: true, Pending: 8 * time.Second}).Cover
	require.Equal(t, 59*time.Second, cover.Heard)
	require.Equal(t, 51*time.Second, cover.Examined)
}

func TestAWorkingSounderEarnsNoCreditForAFailedSideScan(t *testing.T) {
	b := newBoat(Fit{Sources: []Source{{}, {}, {}, {Aid: true}}})
	port, starboard := Reading{Kind: SideScanner, Bottom: true, Port: 20}, Reading{Source: 1, Kind: SideScanner, Bottom: true, Starboard: 18}
	sounder := Reading{Source: 2, Kind: Sounder, Bottom: true}
	cover := b.run(time.Second, port, starboard, sounder).Cover
	require.Equal(t, Sensing, cover.Lapse)
	require.Equal(t, 18.0, cover.Reach)
	require.Equal(t, Silent, b.run(2*time.Second, port, sounder).Cover.Lapse)
}

func TestDetectionsArePlacedFromThePoseAtTheirEcho(t *testing.T) {
	b := newBoat(Fit{Sources: []Source{{Mount: Mount{Offset: geo.Vec{X: -1, Y: 0.5}, Latency: 500 * time.Millisecond}}}})
	b.run(5*time.Minute - tick)
	finds := b.run(tick, Reading{Detections: []Detection{
		{Age: 30 * time.Second, Offset: geo.Vec{Y: -20}, Range: 6},
		{Reference: FromNorth, Offset: geo.Vec{X: 3, Y: 4}},
		{Reference: OnEarth, Position: orb.Point{10, 50}, Reported: true},
		{Age: time.Hour},
	}}).Finds
	require.Len(t, finds, 3, "a detection from before the track is dropped")
	for i, want := range []geo.Vec{{X: 19.5, Y: 538}, {X: 2.5, Y: 602}, {}} {
		require.InDelta(t, 0, finds[i].Position.Dist(want), 0.01, i)
	}
	require.Equal(t, 6.0, finds[0].Depth)
	require.Greater(t, finds[0].Error, finds[1].Error, "a heading error counts for more further out")
	require.Equal(t, Tracker, finds[2].Kind)
}

func TestReturnsBecomeBeams(t *testing.T) {
	beams := newBoat(Fit{}).run(time.Second, Reading{Returns: []Return{{Bearing: math.Pi / 2, Range: 10}}}).Beams
	require.Len(t, beams, 1)
	require.True(t, beams[0].Blocked)
	require.InDelta(t, 0, beams[0].To.Dist(geo.Vec{X: 10, Y: 2}), 1e-9)
}

func BenchmarkPayloadStep(b *testing.B) {
	vehicle, readings := newBoat(Fit{Sources: []Source{{}}}), []Reading{{Kind: SideScanner, Bottom: true}}
	for b.Loop() {
		vehicle.run(tick, readings...)
	}
}
