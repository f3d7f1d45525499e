package daemon

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/settings"
)

func TestTheOperatorsParametersOutlastARestartButNotNewSettings(t *testing.T) {
	folder := t.TempDir()
	boot := func(args ...string) *Daemon {
		flags := pflag.NewFlagSet("run", pflag.ContinueOnError)
		reader := settings.AddFlags(flags)
		require.NoError(t, flags.Parse(append(args, "--autopilot", "udp-listen:127.0.0.1:0")))
		loaded, err := reader.Load(t.Output())
		require.NoError(t, err)
		return &Daemon{settings: loaded, log: slog.New(slog.DiscardHandler), folder: folder}
	}
	chosen := boot().startingSettings()
	chosen.Swath = 12
	require.NoError(t, boot().keepParameters(chosen))
	require.Equal(t, chosen, boot().startingSettings())

	edited := boot("--swath", "20")
	require.Equal(t, 20.0, edited.startingSettings().Swath)
	require.NoError(t, edited.keepParameters(edited.startingSettings()))
	require.Equal(t, 30.0, boot().startingSettings().Swath, "they do not come back")

	require.NoError(t, os.WriteFile(filepath.Join(folder, parametersFile), []byte("{"), 0o600))
	require.Equal(t, 30.0, boot().startingSettings().Swath)
}
