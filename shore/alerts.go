package shore

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

const (
	// A stranger is named again every ten minutes for as long as it stays.
	strangerRemembered = 11 * time.Minute
	// A few entries are always on their way where packets are lost.
	backlogWorthTelling = 50
)

var mismatchAlerts = []struct {
	reason mesh.Reason
	advice string
}{
	{mesh.OtherSurvey, "Not shown, for having another area, swath, overlap or stand-off than this station: %s. Send a task to bring every vehicle onto it."},
	{mesh.OlderVersion, "Not shown, for running an older Shoal: %s. Install this station's version there; its journal is kept."},
	{mesh.NewerVersion, "Not shown, for running a newer Shoal: %s. Install that version on this station."},
	{mesh.DuplicateID, "Two vehicles or stations have the same id: %s."},
}

func (s *survey) alerts() (alerts []string) {
	for _, each := range mismatchAlerts {
		if ids := s.strangersFor(each.reason); ids != "" {
			alerts = append(alerts, fmt.Sprintf(each.advice, ids))
		}
	}
	if stats := s.mesh.Stats(); stats.Accepted == 0 && stats.Forged > 0 && len(alerts) == 0 {
		alerts = append(alerts, "Packets are arriving that were made with another key.")
	}
	if s.unfit != nil {
		alerts = append(alerts, fmt.Sprintf("The fleet's task cannot be shown: %v.", s.unfit))
	}
	if current := s.state.Taskings.Current(); s.sent != nil && overrides(current, s.sent) {
		alerts = append(alerts, fmt.Sprintf("Station %d has replaced the task sent from here. Check that it has your changes and keep-outs.", current.Revision.Station()))
	}
	if missing := s.mesh.Backlog().Missing; missing >= backlogWorthTelling && slices.ContainsFunc(s.peers, s.inContact) {
		alerts = append(alerts, fmt.Sprintf("Catching up with the fleet: %d records to come.", missing))
	}
	return alerts
}

// strangersFor lists the nodes that are still strangers for a reason.
func (s *survey) strangersFor(reason mesh.Reason) string {
	var ids []int
	for stranger, heard := range s.strangers {
		joined := slices.ContainsFunc(s.peers, func(p *peer) bool { return p.id == stranger.Node && s.inContact(p) })
		if stranger.Reason == reason && s.now-heard < strangerRemembered && (!joined || reason == mesh.DuplicateID) {
			ids = append(ids, int(stranger.Node))
		}
	}
	slices.Sort(ids)
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = strconv.Itoa(id)
	}
	return strings.Join(names, ", ")
}
