package devices

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/recorder"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

func TestARecordingHasTheAutopilotsIDPoseAndDate(t *testing.T) {
	folder, date := t.TempDir(), time.Date(2031, 5, 6, 7, 8, 9, 0, time.UTC)
	r, err := startRecording(folder, 1e6, 0)
	require.NoError(t, err)
	state := &autopilot.State{System: 7, Pose: autopilot.Pose{At: time.Second, Good: true, Position: orb.Point{5, 60}, Heading: 1}}
	clock := mavlink.Message{System: 7, Component: mavlink.AutopilotComponent, Body: &common.MessageSystemTime{TimeUnixUsec: uint64(date.UnixMicro())}}
	r.Step(time.Second, state, []mavlink.Message{clock})
	r.addPing(recorder.Ping{At: time.Second, Scan: sonar.SideScan{Port: sonar.Trace{End: 30, Samples: slices.Repeat([]float32{1}, 64)}}})
	r.close()
	<-r.done

	file, err := recording.Open(filepath.Join(folder, "vehicle-7-20310506T070809Z.xtf"))
	require.NoError(t, err)
	defer file.Close()
	ping, err := file.Next()
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{5, 60, 1}, []float64{ping.Fix.Position.Lon(), ping.Fix.Position.Lat(), ping.Fix.Heading}, 1e-6)
	assert.Equal(t, date, ping.Fix.UTC)
}

func TestADiskThatHangsLosesPingsAndBlocksNoStep(t *testing.T) {
	r := &Recording{queue: make(chan func(*recorder.Recorder), 2)} // nothing empties the queue
	r.problem.Store(new(""))
	for range 3 {
		assert.Empty(t, r.Problem())
		r.Step(time.Second, &autopilot.State{}, nil)
	}
	assert.Contains(t, r.Problem(), "too slow")
	assert.Equal(t, record.RecordingAtRisk, r.Troubles())

	<-r.queue
	r.Step(time.Second+lossMemory, &autopilot.State{}, nil)
	assert.Empty(t, r.Problem())
}
