package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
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

// startingSettings returns the survey's settings, with the operator's parameters from an earlier run.
func (d *Daemon) startingSettings() companion.Settings {
	given, path := d.settings.Survey(), filepath.Join(d.folder, parametersFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return given
	}
	var kept keptParameters
	if err == nil {
		err = json.Unmarshal(data, &kept)
	}
	chosen := given.WithParameters(kept.Chosen)
	if err == nil {
		err = chosen.Validate()
	}
	switch {
	case err != nil:
		d.log.Warn("ignoring the parameters set from a ground station", "file", path, "error", err)
	case kept.Replaced != given.Parameters():
		d.log.Info("the settings have changed, and replace the parameters set from a ground station")
	default:
		d.log.Info("using the parameters set from a ground station", "file", path,
			"swath", chosen.Swath, "overlap", chosen.Overlap, "speed", chosen.Speed, "standoff", chosen.Standoff)
		return chosen
	}
	return given
}

// keepParameters makes the parameters in force those of the next run.
func (d *Daemon) keepParameters(inForce companion.Settings) error {
	kept := keptParameters{Replaced: d.settings.Survey().Parameters(), Chosen: inForce.Parameters()}
	path := filepath.Join(d.folder, parametersFile)
	var err error
	if kept.Chosen != kept.Replaced {
		data, _ := json.Marshal(kept) // its numbers are all finite
		err = journal.WriteFile(path, data)
	} else if err = os.Remove(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("keeping the operator's parameters: %w", err)
	}
	return nil
}
