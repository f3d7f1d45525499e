package shore

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// The mesh reports a mismatched node every ten minutes for as long as it stays.
const mismatchRemembered = 11 * time.Minute

var mismatchAlerts = []struct {
	reason mesh.Reason
	advice string
}{
	{mesh.OtherSurvey, "Not shown, for having another area, swath, overlap or stand-off than this station: %s. Send a task to bring every vehicle onto it."},
	{mesh.OlderVersion, "Not shown, for running an older Shoal: %s. Install this station's version there; its journal is kept."},
	{mesh.NewerVersion, "Not shown, for running a newer Shoal: %s. Install that version on this station."},
	{mesh.DuplicateID, "Two vehicles or stations have the same id: %s."},
}

// mismatches holds the nodes that are heard but cannot join this survey, and when each was last reported.
type mismatches map[mesh.Stranger]time.Duration

// alerts names those that are still mismatched. A vehicle that has joined since is left out.
func (m mismatches) alerts(now time.Duration, joined func(vehicle int) bool) (alerts []string) {
	for _, each := range mismatchAlerts {
		var ids []int
		for node, heard := range m {
			if node.Reason == each.reason && now-heard < mismatchRemembered && (!joined(int(node.Node)) || each.reason == mesh.DuplicateID) {
				ids = append(ids, int(node.Node))
			}
		}
		slices.Sort(ids)
		names := make([]string, len(ids))
		for i, id := range ids {
			names[i] = strconv.Itoa(id)
		}
		if len(ids) > 0 {
			alerts = append(alerts, fmt.Sprintf(each.advice, strings.Join(names, ", ")))
		}
	}
	return alerts
}
