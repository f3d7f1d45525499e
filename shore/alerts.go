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
	{mesh.OtherSurvey, "Not shown, for having another area, swath, overlap or stand-off than this station: %s."},
	{mesh.OtherVersion, "Not shown, for running another version of Shoal: %s."},
	{mesh.DuplicateID, "Two vehicles or stations have the same id: %s."},
}

func (n *Node) alerts() (alerts []string) {
	for _, each := range mismatchAlerts {
		if ids := n.strangersFor(each.reason); ids != "" {
			alerts = append(alerts, fmt.Sprintf(each.advice, ids))
		}
	}
	if stats := n.mesh.Stats(); stats.Accepted == 0 && stats.Forged > 0 && len(alerts) == 0 {
		alerts = append(alerts, "Packets are arriving that were made with another key.")
	}
	if missing := n.mesh.Backlog().Missing; missing >= backlogWorthTelling && slices.ContainsFunc(n.peers, n.inContact) {
		alerts = append(alerts, fmt.Sprintf("Catching up with the fleet: %d records to come.", missing))
	}
	return alerts
}

// strangersFor lists the nodes that are still strangers for a reason.
func (n *Node) strangersFor(reason mesh.Reason) string {
	var ids []int
	for stranger, heard := range n.strangers {
		joined := slices.ContainsFunc(n.peers, func(p *peer) bool { return p.id == stranger.Node && n.inContact(p) })
		if stranger.Reason == reason && n.now-heard < strangerRemembered && (!joined || reason == mesh.DuplicateID) {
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
