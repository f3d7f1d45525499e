package harness

import (
	"fmt"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
)

// Started tells whether the survey has begun, and so whether there can be results.
func (t *Trial) Started() bool { return t.started }

// Results scores the true tracks and the daemons' journals. Call it after Run.
func (t *Trial) Results() (*results.Survey, error) {
	logs := make([]sitl.Log, len(t.fleet))
	for i, m := range t.fleet {
		logs[i] = m.log
		logs[i].RadioBytes = t.channel.BytesSent(uint8(m.id))
		if m.survey != t.world.Ways.Chart.Fingerprint() {
			continue // it was lost before it took up this survey
		}
		contents, err := journal.Read(m.health.Journal)
		if err != nil {
			return nil, fmt.Errorf("vehicle %d: %w", m.id, err)
		}
		logs[i].Entries, logs[i].Tail = contents.Entries, contents.Checkpoint
	}
	survey := t.world.Score(logs, sitl.Times{Start: t.startAt, End: t.workedAt - t.startAt, Ran: t.elapsed()})
	survey.Summary.Notes = append(survey.Summary.Notes, fmt.Sprintf("The vehicles ran %s, in its own simulator.", t.Firmware.Name))
	if t.trips > 0 {
		survey.Summary.Notes = append(survey.Summary.Notes, fmt.Sprintf("Failsafes in PX4, each followed by an order to resume: %d.", t.trips))
	}
	return survey, nil
}
