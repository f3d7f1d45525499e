package daemon

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
)

func TestTheOperatorsParametersOutlastARestartButNotNewSettings(t *testing.T) {
	folder := t.TempDir()
	boot := func(swath float64) parameterStore {
		given := companion.Settings{Swath: swath, Overlap: 0.1, Speed: 2, Standoff: 8, Strategy: "shoal"}.WithDefaults()
		return newParameterStore(folder, given, slog.New(slog.DiscardHandler))
	}
	chosen := boot(30).load()
	chosen.Swath = 12
	require.NoError(t, boot(30).keep(chosen))
	require.Equal(t, chosen, boot(30).load())

	edited := boot(20)
	require.Equal(t, 20.0, edited.load().Swath)
	require.NoError(t, edited.keep(edited.load()))
	require.Equal(t, 30.0, boot(30).load().Swath, "they do not come back")

	require.NoError(t, os.WriteFile(filepath.Join(folder, parametersFile), []byte("{"), 0o600))
	require.Equal(t, 30.0, boot(30).load().Swath)
}
