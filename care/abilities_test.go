package care

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func TestRateFollowsTheSonarAndTheDepth(t *testing.T) {
	disc, sideScan := Abilities{Swath: 60, Overlap: 0.1, Speed: 2}, Abilities{Swath: 60, Blind: 6, Overlap: 0.1, Speed: 2}
	require.InDelta(t, 108, disc.Rate(), 1e-9)
	require.InDelta(t, 78.3, sideScan.Rate(), 1e-9)
	require.InDelta(t, 25, sideScan.AtDepth(1).Swath, 1e-9)
	require.InDelta(t, 20, sideScan.AtDepth(40).Blind, 1e-9)

	submersible := sideScan
	submersible.Height = 4
	require.Equal(t, submersible, submersible.AtDepth(40), "it stays near the bed in deep water")
	require.InDelta(t, 25, submersible.AtDepth(1).Swath, 1e-9)
}

func TestGamesUseEachPlayersOwnFiguresOnlyWithAReference(t *testing.T) {
	plain, battery := Abilities{Swath: 30, Speed: 2}, BatteryForShare(1000)
	wide := Member{ID: 1, Task: 0, Battery: battery, Abilities: Abilities{Swath: 120, Speed: 1}}
	team := Team{Members: []Member{wide}, Tasks: []Task{{Centre: geo.Vec{X: 400}, Work: 1000, Worth: 1}}, Speed: 2}
	require.InDelta(t, 1000, team.timeLeft(0), 1e-9)
	require.InDelta(t, battery.Reliability(200+1000), team.Success(wide, 0), 1e-9)

	team.Reference = plain
	require.InDelta(t, 500, team.timeLeft(0), 1e-9)
	require.InDelta(t, battery.Reliability(400+500), team.Success(wide, 0), 1e-9)
}
