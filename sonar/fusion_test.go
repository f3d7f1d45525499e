package sonar

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func seen(vehicle uint8, seconds int, x, y float64) Sighting {
	return Sighting{
		ID: ID{vehicle, uint16(seconds)}, Time: time.Duration(seconds) * time.Second,
		Position: geo.Vec{X: x, Y: y}, Error: 2, Confidence: 0.6,
	}
}

func fused(sightings ...Sighting) *Fusion {
	var f Fusion
	for _, s := range sightings {
		f.Add(s)
	}
	return &f
}

func TestSightingSurvivesItsEncoding(t *testing.T) {
	s := Sighting{
		ID: ID{7, 300}, Look: 2, Time: 100 * time.Hour, Position: geo.Vec{X: -1234.56, Y: 199_999}, Error: 3, Heading: -2,
		Depth: 41.2, Size: Size{2, 0.5, 0.45}, Confidence: 0.7, Class: MILCO, Kind: SideScanner,
	}
	encoded := s.Append(nil)
	require.Len(t, encoded, sightingBytes)
	got, err := DecodeSighting(encoded)
	require.NoError(t, err)
	require.Equal(t, []any{s.ID, s.Look, s.Time, s.Class, s.Kind}, []any{got.ID, got.Look, got.Time, got.Class, got.Kind})
	require.InDeltaSlice(t, []float64{-1234.56, 199_999, 3, -2, 41.2, 2, 0.5, 0.45, 0.7},
		[]float64{got.Position.X, got.Position.Y, got.Error, got.Heading, got.Depth, got.Length, got.Width, got.Height, got.Confidence}, 0.13)
	require.Equal(t, encoded, got.Append(nil))
	_, err = DecodeSighting(encoded[:sightingBytes-1])
	require.Error(t, err)
}

func TestEveryLengthByteIsItsOwnEncoding(t *testing.T) {
	for b := range 256 {
		require.Equal(t, byte(b), packLength(unpackLength(byte(b))))
	}
	require.Equal(t, byte(255), packLength(1e9))
	require.InEpsilon(t, 25.9, unpackLength(packLength(25.9)), 0.016)
}

func TestAbsurdSightingsFuseToFiniteContacts(t *testing.T) {
	f := fused(Sighting{Position: geo.Vec{X: math.NaN(), Y: math.Inf(1)}, Error: -1, Heading: math.Inf(1), Confidence: 9})
	c := f.Contacts()[0]
	require.True(t, finite(c.Position.X+c.Position.Y+c.Error))
	require.Equal(t, 1.0, c.Confidence)
}

func TestPassesOverOneObjectMakeOneBetterContact(t *testing.T) {
	contacts := fused(seen(1, 10, 0, 0), seen(2, 500, 2, 0), seen(1, 900, 1, 1.5)).Contacts()
	require.Len(t, contacts, 1)
	c := contacts[0]
	require.Equal(t, "C1-10", c.ID.String())
	require.Equal(t, []int{1, 2}, c.Vehicles())
	require.InDelta(t, 0, c.Position.Dist(geo.Vec{X: 1, Y: 0.5}), 0.01)
	require.Less(t, c.Error, 2.0)
	require.Greater(t, c.Confidence, 0.9)
}

func TestObjectsStayTwo(t *testing.T) {
	for name, sightings := range map[string][]Sighting{
		"further apart than their errors": {seen(1, 10, 0, 0), seen(2, 500, 4.2, 0)},
		"with a sighting between them":    {seen(1, 10, 0, 0), seen(2, 500, 3, 0), seen(3, 900, 6.5, 0)},
		"seen together on one pass":       {seen(1, 10, 0, 0), seen(1, 11, 1.5, 0), seen(2, 500, 0, 0), seen(2, 501, 1.5, 0)},
	} {
		require.Len(t, fused(sightings...).Contacts(), 2, name)
	}
}

func TestOrderAndRepeatsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		sightings := make([]Sighting, 60)
		for i := range sightings {
			sightings[i] = seen(uint8(random.IntN(4)), random.IntN(60), 40*random.Float64(), 40*random.Float64())
			sightings[i].Error = 1 + 3*random.Float64()
		}
		want := fused(sightings...).Contacts()
		sightings = append(sightings, sightings[:20]...)
		random.Shuffle(len(sightings), func(i, j int) { sightings[i], sightings[j] = sightings[j], sightings[i] })
		var f Fusion
		for _, s := range sightings {
			f.Add(s)
			f.Contacts()
		}
		require.Equal(t, want, f.Contacts())
	}
}

func TestIDOutlastsALaterSightingWithAWrongClock(t *testing.T) {
	f := fused(seen(3, 600, 0, 0))
	rebooted := f.Stamp(seen(0, 5, 1, 0), 1)
	require.Equal(t, ID{1, 1}, rebooted.ID)
	require.True(t, f.Add(rebooted))
	require.False(t, f.Add(rebooted))
	require.Equal(t, ID{3, 600}, f.Contacts()[0].ID)
	require.Equal(t, ID{3, 601}, f.Stamp(seen(0, 700, 90, 0), 3).ID)
}

func TestOperatorsLatestLabelWins(t *testing.T) {
	classified := seen(2, 50, 0, 0)
	classified.Class = MILCO
	f := fused(classified)
	first := f.Contacts()[0].Relabel(MILCO, "")
	f.AddLabel(first)
	second, err := DecodeLabel(f.Contacts()[0].Relabel(NOMBO, "x"+strings.Repeat("é", 20)).Append(nil))
	require.NoError(t, err)

	var other Fusion
	other.AddLabel(second)
	other.AddLabel(first)
	other.Add(classified)
	other.Add(seen(1, 5, 1, 0))
	c, found := other.Find(classified.ID)
	require.True(t, found)
	require.Equal(t, NOMBO, c.Class)
	require.Equal(t, "x"+strings.Repeat("é", 8), c.Name)
}

func TestASecondLookEndsTheDoubt(t *testing.T) {
	doubtful := func(f *Fusion) bool { return f.Contacts()[0].Doubtful() }
	weak := func(vehicle uint8, heading float64) Sighting {
		s := seen(vehicle, 10, 0, 0)
		s.Confidence, s.Heading = 0.4, heading
		return s
	}
	require.True(t, doubtful(fused(weak(1, 0), weak(2, math.Pi))), "a reciprocal is not a new angle")
	require.False(t, doubtful(fused(weak(1, 0), weak(2, 1))))

	var missed Fusion
	missed.AddMiss(ID{1, 10})
	missed.Add(weak(1, 0))
	require.False(t, doubtful(&missed))
	require.InDelta(t, 0.118, missed.Contacts()[0].Confidence, 0.001)
}

func TestNamesParse(t *testing.T) {
	id, err := ParseID("c3-12")
	require.NoError(t, err)
	require.Equal(t, ID{3, 12}, id)
	_, err = ParseID("C300-1")
	require.ErrorContains(t, err, "C300-1")
	class, err := ParseClass("milco")
	require.NoError(t, err)
	require.Equal(t, MILCO, class)
	_, err = ParseClass("mine")
	require.ErrorContains(t, err, "NOMBO")
}
