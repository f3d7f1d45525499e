package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

const parametersFile = "parameters.json"

// keptParameters are what the operator set from a ground station. They outlast a restart, without which a
// vehicle would come back on another chart than the fleet's. They lapse when the settings that they replaced change.
type keptParameters struct {
	Replaced, Chosen groundstation.Parameters
}

// parameterStore keeps them in the state folder.
type parameterStore struct {
	path  string
	given companion.Settings // by the flags
	log   *slog.Logger
}

func newParameterStore(folder string, given companion.Settings, log *slog.Logger) parameterStore {
	return parameterStore{path: filepath.Join(folder, parametersFile), given: given, log: log}
}

// load returns the survey's settings, with the operator's parameters from an earlier run.
func (s parameterStore) load() companion.Settings {
	data, err := os.ReadFile(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return s.given
	}
	var kept keptParameters
	if err == nil {
		err = json.Unmarshal(data, &kept)
	}
	chosen := s.given.WithParameters(kept.Chosen)
	if err == nil {
		err = chosen.Validate()
	}
	switch {
	case err != nil:
		s.log.Warn("ignoring the parameters set from a ground station", "file", s.path, "error", err)
	case kept.Replaced != s.given.Parameters():
		s.log.Info("the settings have changed, and replace the parameters set from a ground station")
	default:
		s.log.Info("using the parameters set from a ground station", "file", s.path,
			"swath", chosen.Swath, "overlap", chosen.Overlap, "speed", chosen.Speed, "standoff", chosen.Standoff)
		return chosen
	}
	return s.given
}

// keep makes the parameters in force those of the next run.
func (s parameterStore) keep(inForce companion.Settings) error {
	kept := keptParameters{Replaced: s.given.Parameters(), Chosen: inForce.Parameters()}
	var err error
	if kept.Chosen != kept.Replaced {
		data, _ := json.Marshal(kept) // its numbers are all finite
		err = journal.WriteFile(s.path, data)
	} else if err = os.Remove(s.path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("keeping the operator's parameters: %w", err)
	}
	return nil
}
