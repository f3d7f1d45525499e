package settings

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func read(args ...string) (*Settings, error) {
	flags := pflag.NewFlagSet("run", pflag.ContinueOnError)
	reader := AddFlags(flags)
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	return reader.Read()
}

func TestFlagsBeatVariablesWhichBeatDefaults(t *testing.T) {
	t.Setenv("SHOAL_SWATH", "12,5")
	t.Setenv("SHOAL_SPEED", "3")
	t.Setenv("SHOAL_ARM", "yes")
	t.Setenv("SHOAL_MESH", "udp:127.0.0.1:1")
	t.Setenv("SHOAL_SONAR", "rangefinder; nmea:udp:127.0.0.1:2,forward=1")
	t.Setenv("STANDOFF", "99")
	s, err := read("--speed", "1.5", "--arm=false", "--autostart", "--mesh", "autopilot", "--mesh", "udp:127.0.0.1:3,radio=acoustic,delay=4s")
	require.NoError(t, err)
	require.EqualValues(t, 12.5, s.Swath)
	require.EqualValues(t, 1.5, s.Speed)
	require.EqualValues(t, 8, s.Standoff)
	require.True(t, bool(s.Autostart && !s.Arm))
	require.Len(t, s.Sonar, 2)
	require.Equal(t, MeshLinks{
		{Profile: mesh.Profile{BytesPerSecond: 3000, Delay: 50 * time.Millisecond}},
		{link.URL{Kind: link.UDP, Address: "127.0.0.1:3"}, mesh.Profile{BytesPerSecond: 62.5, MaxFrame: 64, Delay: 4 * time.Second}},
	}, s.Mesh)
}

func TestEveryDocumentedVariableIsRead(t *testing.T) {
	for _, d := range declarations() {
		t.Run(d.variable, func(t *testing.T) {
			t.Setenv(d.variable, "?")
			require.Empty(t, unknownVariables())
			if s, err := read(); err == nil {
				require.Contains(t, []Text{s.Area, s.Depths, s.SonarCurve, s.Prior, s.Key, s.SigningKey, s.Classifier, s.State}, Text("?"))
			}
		})
	}
	t.Setenv("SHOAL_SWATHE", "30")
	require.Equal(t, []string{"SHOAL_SWATHE"}, unknownVariables())
}

func TestErrorsNameTheSettingAndTheCause(t *testing.T) {
	for args, want := range map[string]string{
		"--swath NaN":                   `--swath: "NaN" is not a number`,
		"--overlap 1":                   "--overlap: 1 is outside the range 0 to 0.9",
		"--system 255":                  "--system: 255 is outside the range 0 to 250",
		"--strategy best":               `--strategy: "best" is not one of shoal, care`,
		"--autopilot /dev/ttyACM0":      "--autopilot: link",
		"--autopilot=":                  "is empty",
		"--mesh autopilot,rate=0":       `--mesh: "rate=0": want bytes a second`,
		"--mesh autopilot,radio=pigeon": "want sik, lora, acoustic or ip",
		"--sonar nmea:COM3":             "--sonar: link",
		"--blind-strip 30":              "leaves nothing",
		"--polygon 1":                   "--area names none",
		"--key k --insecure":            "contradict",
		"--metrics 9464":                "an address and a port",
	} {
		_, err := read(strings.Fields(args)...)
		require.ErrorContains(t, err, want, args)
	}
	t.Setenv("SHOAL_SPEED", "-1")
	_, err := read()
	require.EqualError(t, err, "SHOAL_SPEED: -1 is outside the range 0.05 to 20")
}

func TestEveryStrategyIsOffered(t *testing.T) {
	field, _ := reflect.TypeFor[Settings]().FieldByName("Strategy")
	require.ElementsMatch(t, companion.Strategies(), strings.Fields(field.Tag.Get("choices")))
}

func TestOnlyAMeshNeedsAKey(t *testing.T) {
	keyOf := func(args ...string) (mesh.Key, error) {
		s, err := read(args...)
		require.NoError(t, err)
		return s.FleetKey()
	}
	_, err := keyOf()
	require.NoError(t, err)
	_, err = keyOf("--mesh", "autopilot", "--insecure")
	require.NoError(t, err)
	_, err = keyOf("--mesh", "autopilot")
	require.ErrorContains(t, err, "shoal keygen")

	path := filepath.Join(t.TempDir(), "fleet.key")
	created, err := mesh.CreateKey(path)
	require.NoError(t, err)
	key, err := keyOf("--mesh", "autopilot", "--key", path)
	require.NoError(t, err)
	require.Equal(t, created, key)
}
