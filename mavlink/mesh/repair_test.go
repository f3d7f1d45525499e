package mesh_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

func TestLoneVehicleNeedsNoLink(t *testing.T) {
	f := newFleet(t, 1, 1)
	lone := f.members[0]
	f.write(lone, mesh.Map, 3, 12)
	lone.SendSoon()
	f.run(time.Minute)
	require.Empty(t, f.recorded)
	require.Equal(t, uint32(2), lone.journal[2].Seq)
	require.Equal(t, mesh.Backlog{InSync: true}, lone.Backlog())
	require.Greater(t, lone.Timing().Dead, lone.Timing().Suspect)
}

func TestBurstOfClaimsCrossesALossyLinkInSeconds(t *testing.T) {
	f := newFleet(t, 6, 1, preset(t, "sik", 0.3))
	f.run(20 * time.Second)
	f.write(f.members[0], mesh.Claims, 100, 20)
	f.converge(20 * time.Second)
}

func TestOnlyWhatIsLackingIsSentAgain(t *testing.T) {
	model := preset(t, "sik", 0)
	model.Partitions = []radio.Partition{{IDs: []uint8{4}, From: 30 * time.Second, To: 60 * time.Second}}
	f := newFleet(t, 4, 1, model)
	f.run(10 * time.Second)
	f.write(f.members[0], mesh.Map, 50, 20)
	f.run(25 * time.Second)
	f.write(f.members[0], mesh.Map, 7, 20)
	f.converge(time.Minute)
	f.run(time.Minute)
	var repairs uint64
	for _, m := range f.members {
		repairs += m.Stats().Repairs
		require.Equal(t, mesh.Backlog{InSync: true}, m.Backlog())
	}
	require.EqualValues(t, 7, repairs)
}

func TestLateJoinerLearnsADeadVehiclesLogFromAnyone(t *testing.T) {
	f := newFleet(t, 3, 1, preset(t, "sik", 0.3))
	f.write(f.members[0], mesh.Map, 500, 20)
	f.converge(2 * time.Minute)
	f.members[0].off = true
	late := f.join(f.config(4, 1))
	f.converge(2 * time.Minute)
	require.Len(t, late.held, 500)
}

func TestRebootWithAndWithoutTheJournal(t *testing.T) {
	for name, kept := range map[string]bool{"journal kept": true, "journal lost": false} {
		t.Run(name, func(t *testing.T) {
			f := newFleet(t, 3, 1, preset(t, "sik", 0.2))
			f.survey(2*time.Minute, 5*time.Second)
			m := f.members[1]
			f.write(m, mesh.Contacts, 2, 22) // journalled, but never sent
			boot, journal := uint16(2), m.journal
			if !kept {
				boot, journal = 0, nil // lower than before
			}
			f.start(m, f.config(2, boot), journal)
			f.survey(time.Minute, 5*time.Second)
			f.converge(time.Minute)
			_, spread := f.members[0].held[entryName{mesh.Origin{Node: 2, Boot: 1}, mesh.Contacts, 1}]
			require.Equal(t, kept, spread)
			require.Equal(t, boot, f.members[0].statuses[2].Origin.Boot)
			for _, m := range f.members {
				require.Empty(t, m.strangers)
			}
		})
	}
}

func TestEntriesBeyondAGapThatNobodyCanFillStillSpread(t *testing.T) {
	f := newFleet(t, 2, 1, preset(t, "sik", 0))
	var journal []mesh.Entry
	for seq := uint32(1); seq < 600; seq += 2 {
		journal = append(journal, mesh.Entry{Origin: mesh.Origin{Node: 9, Boot: 1}, Stream: mesh.Map, Seq: seq, Body: []byte{1}})
	}
	f.start(f.members[0], f.config(1, 1), journal)
	f.converge(10 * time.Minute)
	f.run(10 * time.Second)
	require.Equal(t, mesh.Backlog{Missing: 300, InSync: true}, f.members[1].Backlog())
}

func TestFerryCarriesNewsBetweenGroupsThatNeverMeet(t *testing.T) {
	model := preset(t, "sik", 0.2)
	model.Range = 100
	f := newFleet(t, 5, 1, model)
	ferry := f.members[4]
	f.place(f.members[2], 1000)
	f.place(f.members[3], 1000)
	f.survey(2*time.Minute, 5*time.Second)
	for _, shore := range []float64{0, 1000} {
		f.place(ferry, shore)
		f.run(time.Minute)
	}
	f.place(ferry, 0)
	f.converge(time.Minute)
}

func TestStatusesCrossAChainWithoutAStorm(t *testing.T) {
	model := preset(t, "sik", 0.1)
	model.Range = 150
	f := newFleet(t, 6, 1, model)
	for i, m := range f.members {
		f.place(m, 100*float64(i))
	}
	f.run(2 * time.Minute)
	_, verdicts := f.survey(15*time.Minute, 15*time.Second)
	require.Zero(t, verdicts)
	require.Less(t, f.bytesPerSecond(), 100.0)
	far := f.members[0].statuses[6]
	require.True(t, far.Relayed)
	require.Positive(t, far.Age)
	f.converge(2 * time.Minute)

	// Relays must not keep a dead vehicle alive.
	f.members[5].off = true
	died := f.now
	f.run(5 * time.Minute)
	heard, _ := f.members[0].LastHeard(6)
	require.LessOrEqual(t, heard, died+time.Second)
}

func TestOneWayLinkIsBridgedByAThirdNode(t *testing.T) {
	model := preset(t, "sik", 0)
	model.OneWay = []radio.Pair{{From: 1, To: 2}}
	f := newFleet(t, 3, 1, model)
	f.survey(2*time.Minute, 5*time.Second)
	f.converge(time.Minute)
	require.False(t, f.members[1].statuses[1].Relayed)
	require.True(t, f.members[0].statuses[2].Relayed)
}

func TestSurfaceVehicleBridgesRadioAndAcousticLinks(t *testing.T) {
	air, water := preset(t, "sik", 0.1), preset(t, "acoustic", 0.1)
	air.Partitions = []radio.Partition{{IDs: []uint8{3}, To: time.Hour}}
	water.Partitions = []radio.Partition{{IDs: []uint8{1}, To: time.Hour}}
	f := newFleet(t, 3, 1, air, water)
	f.survey(15*time.Minute, time.Minute)
	f.converge(15 * time.Minute)
	require.Contains(t, f.members[0].statuses, uint8(3))
	require.Contains(t, f.members[2].statuses, uint8(1))
}

func TestRandomFaultsEndInAgreement(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			model := preset(t, "sik", 0.5*random.Float64())
			model.Jitter, model.Repeat = time.Duration(random.Int64N(int64(time.Second))), 0.1
			model.BurstLoss, model.Burst = 0.1, 5*time.Second
			model.Partitions = []radio.Partition{
				{IDs: []uint8{1, 2}, From: time.Minute, To: 3 * time.Minute, Direction: radio.Direction(random.IntN(3))},
			}
			f := newFleet(t, 3+random.IntN(4), seed, model)
			for boot := uint16(2); boot < 10; boot++ {
				f.survey(30*time.Second, 5*time.Second)
				m := f.members[random.IntN(len(f.members))]
				f.write(m, mesh.Stream(random.IntN(3)), random.IntN(30), 1+random.IntN(mesh.MaxEntry))
				if random.IntN(2) == 0 {
					f.start(m, f.config(m.radio, boot), m.journal[:random.IntN(len(m.journal)+1)])
				}
			}
			f.members[0].off = true
			f.run(5 * time.Second) // its last packets land
			f.converge(5 * time.Minute)
			for _, m := range f.members {
				require.Empty(t, m.strangers)
			}
		})
	}
}

func TestALastEntryIsStillAskedForAfterManyWantsWereLost(t *testing.T) {
	// A long wait between wants can end just after the link heals, so it heals at several times.
	for healed := 50 * time.Minute; healed < time.Hour; healed += 2 * time.Minute {
		model := preset(t, "acoustic", 0)
		model.Partitions = []radio.Partition{
			{IDs: []uint8{2}, From: 5 * time.Minute, To: 8 * time.Minute},
			{IDs: []uint8{2}, From: 8 * time.Minute, To: healed, Direction: radio.Mute},
		}
		f := newFleet(t, 2, 1, model)
		f.run(5 * time.Minute)
		f.write(f.members[0], mesh.Map, 1, 20)
		f.run(healed - 5*time.Minute)
		require.Empty(t, f.members[1].held)
		f.converge(2 * time.Minute)
	}
}

func TestWantsDoNotCrowdEntriesOffAFullLink(t *testing.T) {
	const nodes, each = 6, 150
	f := newFleet(t, nodes, 1, preset(t, "acoustic", 0.1))
	f.run(10 * time.Minute)
	for _, m := range f.members {
		f.write(m, mesh.Map, each, 20)
	}
	// A frame holds one entry and takes a second. Heartbeats and repairs need nearly twice as many more.
	f.converge(nodes * each * 3500 * time.Millisecond)
}
