//go:build unix

package packaging_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// binary is a command line that runs one build of shoal, such as "qemu-aarch64 /path/to/shoal".
type binary []string

func binaries(t *testing.T) (all []binary) {
	t.Helper()
	lines := os.Getenv("SHOAL_TEST_BINARIES")
	if lines == "" {
		t.Skip("set SHOAL_TEST_BINARIES to the commands that run each build, with ; between them")
	}
	for line := range strings.SplitSeq(lines, ";") {
		all = append(all, strings.Fields(line))
	}
	return all
}

func (b binary) command(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), b[0], slices.Concat(b[1:], args)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.Stderr, cmd.WaitDelay = t.Output(), loopback.Patience
	return cmd
}

func (b binary) output(t *testing.T, args ...string) []byte {
	t.Helper()
	text, err := b.command(t, args...).Output()
	require.NoError(t, err, "%v %v", b, args)
	return text
}

// harbour has what CPUs might work out differently: a slanted shore, a circle that cuts it, and a corridor.
const harbour = `{"fileType": "Plan",
	"geoFence": {
		"polygons": [{"inclusion": true, "polygon": [[52, 5], [51.9998, 5.0061], [52.0031, 5.0066], [52.0027, 4.9997]]}],
		"circles": [{"inclusion": false, "circle": {"center": [52.0029, 5.003], "radius": 47}}]},
	"mission": {"items": [{"complexItemType": "CorridorScan", "CorridorWidth": 230,
		"polyline": [[52.0011, 4.999], [52.0019, 5.003], [52.0012, 5.008]]}]}}`

func harbourOnDisk(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "harbour.plan")
	require.NoError(t, os.WriteFile(path, []byte(harbour), 0o600))
	return path
}

func TestBuildsDeriveTheSameTiling(t *testing.T) {
	builds := binaries(t)
	compare := func(t *testing.T, path string) {
		var first string
		for _, build := range builds {
			var description struct{ Tiling string }
			require.NoError(t, json.Unmarshal(build.output(t, "area", "--json", path), &description))
			require.NotEmpty(t, description.Tiling)
			first = cmp.Or(first, description.Tiling)
			require.Equal(t, first, description.Tiling, build)
		}
	}
	compare(t, harbourOnDisk(t))
	for _, name := range []string{
		"reservoir-vassiviere.geojson", "lake-millinocket.geojson", "lake-silach-56n.geojson", "lake-utm-coordinates.geojson",
		"lakes-british-grid-islands.shp", "lakes-utm14n-polygonz.shp", "px4-fence-incl-excl-circle.plan",
		"rover-fence-incl-excl-circle.txt", "legacy-fence-dalby.txt",
	} {
		t.Run(name, func(t *testing.T) { compare(t, testkit.ReferenceFile(t, "areas/"+name)) })
	}
}

func freeUDPAddress(t *testing.T) string {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer socket.Close()
	return socket.LocalAddr().String()
}

func TestBuildsSurveyTogether(t *testing.T) {
	builds, area, folder := binaries(t), harbourOnDisk(t), t.TempDir()
	key, hub := filepath.Join(folder, "fleet.key"), freeUDPAddress(t)
	builds[0].output(t, "keygen", key)

	world := loopback.NewWorld(t, orb.Point{5, 52})
	var states []string
	for i, build := range builds {
		vehicle := world.Launch(pilot.Config{Start: geo.Vec{X: float64(40 + 20*i), Y: 40}})
		mesh := "udp:" + hub
		if i == 0 {
			mesh = "udp-listen:" + hub
		}
		states = append(states, filepath.Join(folder, fmt.Sprint("boat", i+1)))
		daemon := build.command(t, "run", "--autopilot", vehicle.URL(), "--clock", "autopilot", "--area", area,
			"--mesh", mesh, "--key", key, "--state", states[i], "--arm", "--autostart")
		require.NoError(t, daemon.Start())
		t.Cleanup(func() { _ = daemon.Wait() }) // the end of the test has signalled it
		world.Pace(vehicle)
	}

	travelled := make([]float64, len(builds))
	world.OnStep = func() {
		for i, vehicle := range world.Vehicles {
			travelled[i] += vehicle.Truth().Velocity.Len() * loopback.Tick.Seconds()
		}
	}

	// Each journal alone must show the whole survey, which it can only have learnt from the other builds.
	exported := func(state string, into any) bool {
		out := filepath.Join(folder, "out")
		if builds[0].command(t, "export", state, "--out", out).Run() != nil {
			return false // nothing is written yet
		}
		text, err := os.ReadFile(filepath.Join(out, "summary.json"))
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(text, into))
		return true
	}
	for _, state := range states {
		var summary struct {
			Complete bool
			Coverage float64 `json:"coverage_ratio"`
		}
		for !exported(state, &summary) || !summary.Complete {
			require.Less(t, world.Now, time.Hour, "the survey did not finish")
			world.Run(time.Minute)
		}
		require.Greater(t, summary.Coverage, 0.99)
		t.Logf("%s: %.4f searched after %v", filepath.Base(state), summary.Coverage, world.Now)
	}
	for i, vehicle := range world.Vehicles {
		t.Logf("vehicle %d travelled %.0f m", vehicle.System, travelled[i])
		require.Greater(t, travelled[i], 300.0, "it took no share")
	}
}
