package tasking

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// box is in ten-thousandths of a degree, about 11 m.
func box(west, south, east, north float64) orb.Polygon {
	return orb.Bound{Min: orb.Point{west / 1e4, south / 1e4}, Max: orb.Point{east / 1e4, north / 1e4}}.ToPolygon()
}

// lake has a shore of a thousand corners.
func lake() Tasking {
	var shore orb.Ring
	for i := range 1001 {
		angle := 2 * math.Pi * float64(i%1000) / 1000
		radius := 0.01 + 0.001*math.Sin(37*angle)
		shore = append(shore, rounded(orb.Point{radius * math.Cos(angle), radius * math.Sin(angle)}, fenceDigits))
	}
	return Tasking{Fence: orb.MultiPolygon{{shore}}, Spec: geo.Spec{CellSize: 27, Standoff: 8}}
}

func everything() Tasking {
	return Tasking{
		Name: "Färö <east>", Fence: orb.MultiPolygon{box(0, 0, 50, 50)}, Region: orb.MultiPolygon{box(1, 1, 40.12345, 40)},
		KeepOuts: []orb.Polygon{box(5, 5, math.Pi, 9)}, Afresh: []Afresh{{Outline: box(1, 1, 2, 2), From: 17}},
		Prior: prior.Map{{Line: orb.LineString{{0.001, 0.002}}, Spread: 50, Targets: 3}, {Polygon: box(1, 1, 9, 9), Density: 2}},
		Spec:  geo.Spec{CellSize: 27, Standoff: 8, Channel: 2}, Overlap: 0.1,
		Reference: &geo.Reference{Centre: orb.Point{1, 2}, Axis: geo.Vec{X: 0.6, Y: 0.8}, Shift: geo.Vec{X: 300, Y: 200}, Grain: 0.1},
	}
}

func TestATaskingSurvivesItsEncodingExactly(t *testing.T) {
	sent := everything()
	got, err := decode(sent.Encode())
	require.NoError(t, err)
	assert.Equal(t, sent, got)

	_, err = decode(append(sent.Encode(), 100, 1, 0))
	assert.NoError(t, err, "an unknown field with an even tag is skipped")
	_, err = decode(append(sent.Encode(), 101, 1, 0))
	assert.Error(t, err, "one with an odd tag may be a limit")
}

func FuzzDecodeAndApplyChanges(f *testing.F) {
	sample := everything()
	f.Add(sample.Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		assert.LessOrEqual(t, len(applyChanges(sample.Encode(), data)), MaxSize+len(data))
		assert.True(t, slices.Equal(data, applyChanges(sample.Encode(), changes(sample.Encode(), data))))
		if got, err := decode(data); err == nil {
			_, err = decode(got.Encode())
			assert.NoError(t, err)
		}
	})
}

// station makes edits, and keeps the entries of its log.
type station struct {
	History
	id  uint8
	log []mesh.Entry
}

func (s *station) send(t Tasking) (entries []mesh.Entry) {
	for _, body := range record.Encode(1, s.Edit(&t, s.id)) {
		entries = append(entries, mesh.Entry{Origin: mesh.Origin{Node: s.id, Boot: 1}, Seq: uint32(len(s.log) + len(entries)), Body: body})
	}
	s.log = append(s.log, entries...)
	hear(&s.History, entries...)
	return entries
}

func hear(h *History, entries ...mesh.Entry) {
	for _, entry := range entries {
		decoded, _ := record.Decode(1, entry.Body)
		h.Add(entry, decoded)
	}
}

func TestATaskingTakesEffectOnlyWhenWhole(t *testing.T) {
	entries := (&station{id: 251}).send(lake())
	var h History
	hear(&h, slices.Delete(slices.Clone(entries), 40, 41)...)
	require.Nil(t, h.Current())
	require.True(t, h.Arriving())
	hear(&h, entries[40])
	assert.Equal(t, lake(), h.Current().Tasking)
	assert.False(t, h.Arriving())
}

func TestAMovedCornerTakesAFewEntries(t *testing.T) {
	s, edited := &station{id: 251}, lake()
	require.Greater(t, len(s.send(lake())), 150)
	edited.Fence[0][0][500][0] -= 0.001
	edited.Fence[0][0][500] = rounded(edited.Fence[0][0][500], fenceDigits)
	assert.LessOrEqual(t, len(s.send(edited)), 3)
	assert.Equal(t, edited, InForce(s.log).Tasking)
}

func TestEditsMadeAtOnceResolveTheSameInAnyOrder(t *testing.T) {
	first, second := &station{id: 251}, &station{id: 252}
	all := FirstEntries(lake())
	for _, s := range []*station{first, second} {
		hear(&s.History, FirstEntries(lake())...)
		edited := lake()
		edited.KeepOuts = []orb.Polygon{box(0, 0, float64(s.id-240), 5)}
		all = append(all, s.send(edited)...)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		heard := slices.Concat(all, all[:random.IntN(len(all))])
		random.Shuffle(len(heard), func(i, j int) { heard[i], heard[j] = heard[j], heard[i] })
		require.Equal(t, second.Current(), InForce(heard))
	}
}

func TestADamagedEditLeavesTheOldTaskingInForce(t *testing.T) {
	s := &station{id: 251}
	s.send(lake())
	damaged := s.send(everything())
	damaged[2].Body[5] ^= 1
	assert.Equal(t, lake(), InForce(s.log).Tasking)
}

func TestWaterThatAFileExcludesBecomesAKeepOutButAnIslandDoesNot(t *testing.T) {
	island, closed := box(10, 10, 20, 20)[0], box(30, 30, 40, 40)[0]
	island.Reverse()
	closed.Reverse()
	before := Tasking{Fence: orb.MultiPolygon{append(box(0, 0, 50, 50), island)}}
	wanted, err := geo.NewArea("", orb.MultiPolygon{append(box(0, 0, 70, 50), island, closed)}, nil)
	require.NoError(t, err)

	after, err := before.WithArea(wanted)
	require.NoError(t, err)
	require.Len(t, after.KeepOuts, 1)
	assert.Equal(t, closed.Bound(), after.KeepOuts[0].Bound())
	area, err := after.Area()
	require.NoError(t, err)
	assert.InDelta(t, wanted.SurveyM2(), area.SurveyM2(), 1)
}

func TestAVehiclesOwnFenceLimitsItsArea(t *testing.T) {
	area := (&Tasking{Fence: orb.MultiPolygon{box(0, 0, 50, 50)}}).Bounds()
	for share, zone := range map[float64]geo.Zone{
		1:    {Ring: box(-5, -5, 60, 60)[0]},
		0.5:  {Ring: box(-5, -5, 25, 60)[0]},
		0.96: {Ring: box(10, 10, 20, 20)[0], Exclusion: true},
	} {
		allowed, whole, err := Within(area, geo.Fence{Zones: []geo.Zone{zone}})
		require.NoError(t, err)
		assert.Equal(t, share == 1, whole)
		assert.InDelta(t, share, allowed.SurveyM2()/area.SurveyM2(), 1e-3)
	}
	_, _, err := Within(area, geo.Fence{Zones: []geo.Zone{{Ring: box(60, 60, 70, 70)[0]}}})
	assert.ErrorIs(t, err, errNoWater)
}

func TestKeepOutsThatAnEditMadeAtOnceDropsAreNamedUntilTheirStationEditsAgain(t *testing.T) {
	old, diver, buoy := box(0, 0, 1, 1), box(2, 2, 3, 3), box(4, 4, 5, 5)
	with := func(keepOuts ...orb.Polygon) Tasking {
		edited := lake()
		edited.KeepOuts = keepOuts
		return edited
	}
	first, second := &station{id: 251}, &station{id: 252}
	hear(&second.History, first.send(with(old))...)
	hear(&first.History, second.send(with())...)
	assert.Empty(t, first.LostKeepOuts(), "a keep-out that was seen and removed is not lost")
	hear(&second.History, first.send(with(old))...)

	// The first station makes more edits while the two are out of touch, so it wins although its id is the lower.
	unheard := slices.Concat(first.send(with(buoy)), first.send(with(buoy, box(6, 6, 7, 7))))
	hear(&first.History, second.send(with(old, diver))...)
	lost := []LostKeepOut{{Outline: diver, Revision: second.Current().Revision}}
	hear(&second.History, unheard...)
	assert.Equal(t, lost, first.LostKeepOuts())
	assert.Equal(t, lost, second.LostKeepOuts())

	hear(&first.History, second.send(with(buoy))...)
	assert.Empty(t, first.LostKeepOuts())
}
