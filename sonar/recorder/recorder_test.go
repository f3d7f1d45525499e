package recorder

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/sonartest"
	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
)

const pingBytes = 768

// boat runs east at 1 m/s, with a pose and a ping five times a second.
type boat struct {
	*Recorder
	t     *testing.T
	frame geo.Frame
	now   time.Duration
	free  uint64
}

func newBoat(t *testing.T, config Config) *boat {
	config.Folder, config.Prefix, config.Epoch = t.TempDir(), "vehicle", time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)
	r, err := New(config)
	require.NoError(t, err)
	t.Cleanup(r.Close)
	b := &boat{Recorder: r, t: t, frame: geo.NewFrame(orb.Point{-4.2, 50.3}), free: 1e12}
	r.files.free = func(string) (uint64, error) { return b.free, nil }
	r.SetVehicle(3)
	return b
}

func echo(level float32) sonar.Trace {
	return sonar.Trace{End: 30, Samples: slices.Repeat([]float32{level}, 96)}
}

func (b *boat) move() {
	b.now += 200 * time.Millisecond
	b.AddPose(Pose{At: b.now, Position: b.frame.ToLonLat(geo.Vec{X: b.now.Seconds()}), Heading: math.Pi / 2})
}

func (b *boat) run(pings int) {
	for range pings {
		b.move()
		b.AddPing(Ping{At: b.now, Scan: sonar.SideScan{Port: echo(1000), Starboard: echo(2000)}})
	}
}

// recorded reads the files as they stand, which is how a crash would leave them.
func (b *boat) recorded() (names []string, pings []sonar.Ping, bytes int64) {
	entries, err := os.ReadDir(b.files.config.Folder)
	require.NoError(b.t, err)
	for _, entry := range entries {
		file, err := os.Open(filepath.Join(b.files.config.Folder, entry.Name()))
		require.NoError(b.t, err)
		reader, err := xtf.NewReader(file)
		require.NoError(b.t, err)
		read, damage := sonartest.ReadAll(b.t, reader)
		require.Zero(b.t, damage)
		size, _ := file.Seek(0, io.SeekEnd)
		require.NoError(b.t, file.Close())
		require.LessOrEqual(b.t, size, b.files.config.FileSize)
		names, pings, bytes = append(names, entry.Name()), append(pings, read...), bytes+size
	}
	return names, pings, bytes
}

func TestTwoOneSidedSonarsShareARecordPlacedAtItsEcho(t *testing.T) {
	b := newBoat(t, Config{})
	const latency = 50 * time.Millisecond
	for range 5 {
		b.move()
		at := b.now + 150*time.Millisecond
		b.AddPing(Ping{At: at, Source: 0, Mount: sonar.Mount{Offset: geo.Vec{Y: 0.25}, Latency: latency}, Scan: sonar.SideScan{Port: echo(1000)}})
		b.AddPing(Ping{At: at, Source: 1, Mount: sonar.Mount{Offset: geo.Vec{Y: -0.25}, Latency: latency}, Scan: sonar.SideScan{Starboard: echo(2000)}})
		b.AddPing(Ping{At: at, Source: 2, Scan: sonar.SideScan{Port: echo(9), Starboard: echo(9)}})
	}
	b.move()
	names, pings, _ := b.recorded()
	assert.Equal(t, []string{"vehicle-3-20260601T120000Z.xtf"}, names)
	require.Len(t, pings, 5)
	for i, ping := range pings {
		assert.InDelta(t, 0.3+0.2*float64(i), b.frame.ToLocal(ping.Fix.Position).X, 1e-3)
		assert.Equal(t, sonar.SideScan{Port: echo(1000), Starboard: echo(2000), Separation: 0.5}, *ping.SideScan)
	}
}

func TestPingsAreKeptWithoutAPositionOrAnOtherSide(t *testing.T) {
	b := newBoat(t, Config{})
	for i := range 10 {
		b.AddPing(Ping{At: time.Duration(i) * 300 * time.Millisecond, Scan: sonar.SideScan{Port: echo(1000)}})
	}
	b.Close()
	_, pings, _ := b.recorded()
	require.Len(t, pings, 10)
	assert.Nil(t, pings[9].Fix)
}

func TestFilesAreBoundedAndNoPingIsLostBetweenThem(t *testing.T) {
	b := newBoat(t, Config{FileSize: xtf.HeaderSize + 2*pingBytes})
	b.run(5)
	names, pings, _ := b.recorded()
	assert.Equal(t, []string{"vehicle-3-20260601T120000Z.xtf", "vehicle-3-20260601T120000Z_2.xtf", "vehicle-3-20260601T120001Z.xtf"}, names)
	assert.Len(t, pings, 5)
}

func TestALargeCorrectionOfTheDateBeginsAFile(t *testing.T) {
	b := newBoat(t, Config{})
	b.run(1)
	b.SetDate(0, b.epoch.Add(time.Second))
	b.run(1)
	b.SetDate(0, b.epoch.Add(time.Hour))
	b.run(1)
	names, _, _ := b.recorded()
	assert.Equal(t, []string{"vehicle-3-20260601T120000Z.xtf", "vehicle-3-20260601T130000Z.xtf"}, names)
}

func TestTheLimitWarnsThenStopsUntilRoomIsMade(t *testing.T) {
	b := newBoat(t, Config{Limit: 50_000})
	b.run(45)
	assert.Empty(t, b.Problem())
	b.run(10)
	assert.Equal(t, "Sonar recording is near its limit of 0.05 MB", b.Problem())
	b.run(100)
	assert.Equal(t, "Sonar recording has stopped: the limit of 0.05 MB is reached", b.Problem())
	names, _, bytes := b.recorded()
	assert.InDelta(t, 50_000-pingBytes/2, bytes, pingBytes/2)

	restarted, err := New(b.files.config)
	require.NoError(t, err)
	assert.Contains(t, restarted.Problem(), "limit", "an earlier run's files count")

	require.NoError(t, os.Remove(filepath.Join(b.files.config.Folder, names[0])))
	b.run(50)
	_, pings, _ := b.recorded()
	assert.NotEmpty(t, pings)
	assert.Empty(t, b.Problem())
}

func TestTheReserveIsLeftFree(t *testing.T) {
	b := newBoat(t, Config{Reserve: 1e6})
	b.free = 1e6 + 10_000
	b.run(1)
	assert.Contains(t, b.Problem(), "will stop soon")
	b.run(80) // it measures again, and finds too little room to go on
	assert.Equal(t, "Sonar recording has stopped: the disk is nearly full", b.Problem())
	_, _, bytes := b.recorded()
	assert.LessOrEqual(t, bytes, int64(10_000))
}

func TestAFailedWriteStopsTheRecordingForAWhile(t *testing.T) {
	b := newBoat(t, Config{})
	b.run(3)
	require.NoError(t, b.files.file.Close())
	b.run(3)
	assert.Contains(t, b.Problem(), "has stopped")
	b.run(50)
	names, _, _ := b.recorded()
	assert.Len(t, names, 2)
	assert.Empty(t, b.Problem())
}
