package fault

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func TestAFaultBeginsInExactlyOneOfSuccessiveSpans(t *testing.T) {
	schedule := Schedule{Dies(1, 0), Reboots(2, time.Second), Dies(3, 1100*time.Millisecond)}
	var begun Schedule
	for at := time.Duration(0); at < 3*time.Second; at += 200 * time.Millisecond {
		begun = append(begun, schedule.Beginning(at-200*time.Millisecond, at)...)
	}
	require.Equal(t, schedule, begun)
	require.Equal(t, time.Second+RebootTime, schedule.End())
}

func TestOverlappingFaultsAddUp(t *testing.T) {
	schedule := Schedule{
		{Kind: Jump, Vehicle: 1, From: 10, To: 30, Offset: geo.Vec{X: 5}},
		{Kind: Jump, Vehicle: 1, From: 20, To: 40, Offset: geo.Vec{Y: 7}, Flagged: true},
		{Kind: ClockStep, Vehicle: 1, From: 25, To: 25, Step: time.Hour},
		{Kind: SonarOutage, Vehicle: 2, To: 100},
		{Kind: HeavyLoss, To: 30, Loss: 0.9},
		{Kind: HeavyLoss, To: 50, Loss: 0.6},
	}
	require.Zero(t, schedule.On(1, 9))
	require.Equal(t, Effects{Offset: geo.Vec{X: 5, Y: 7}, Flagged: true}, schedule.On(1, 20))
	require.Equal(t, Effects{ClockError: time.Hour}, schedule.On(1, 40), "a clock stays wrong")
	require.Equal(t, []float64{0.9, 0.6, 0}, []float64{schedule.Loss(29), schedule.Loss(30), schedule.Loss(50)})
}
