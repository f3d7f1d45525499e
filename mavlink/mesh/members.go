package mesh

import (
	"slices"
	"time"
)

// members is what a node knows of the others: which there are, which run speaks for each, and what that means
// for the pace of heartbeats.
type members struct {
	self    *local
	links   []*link
	adopted func(*peer) // told of each run that is newly obeyed

	peers     [256]*peer
	roster    []*peer       // the other nodes known, in order of discovery
	knocking  []*peer       // those heard lately but not enrolled, who also take airtime
	lag       time.Duration // how old relayed news of distant nodes gets
	strangers []Stranger    // named since the caller last took them
}

func (m *members) peer(id uint8) *peer {
	if m.peers[id] == nil {
		m.peers[id] = &peer{
			id: id, knockedAt: longAgo, provenAt: longAgo, heard: longAgo, heardDirectly: longAgo, answeredAt: longAgo, askedAt: longAgo,
			namedAt: [reasons]time.Duration{longAgo, longAgo, longAgo, longAgo}, status: heldStatus{at: longAgo},
		}
	}
	return m.peers[id]
}

// enrol counts a peer as one of the fleet.
func (m *members) enrol(p *peer) {
	if !p.enrolled && p.id != m.self.origin.Node {
		p.enrolled, p.enrolledAt = true, m.self.now
		m.roster = append(m.roster, p)
		m.retime()
	}
}

// knock notes a run that is not yet proven, since it too takes airtime.
func (m *members) knock(p *peer) {
	p.knockedAt = m.self.now
	if !p.enrolled && p.id != m.self.origin.Node && !slices.Contains(m.knocking, p) {
		m.knocking = append(m.knocking, p)
		m.retime()
	}
}

// between counts the nodes whose ids lie between two others.
func (m *members) between(low, high uint8) (count int) {
	for _, p := range m.peers[low+1 : high] {
		if p != nil && (p.enrolled || slices.Contains(m.knocking, p)) {
			count++
		}
	}
	return count
}

// adopt makes boot the run that speaks for p, from the packet numbered counter onwards, given
// evidence that it was alive at some time after since.
func (m *members) adopt(p *peer, boot uint16, counter uint32, since time.Duration) bool {
	if since <= p.provenAt {
		return false
	}
	if m.isRival(p, boot) {
		m.name(p, DuplicateID)
		return false
	}
	replaced := optionalBoot{boot: p.boot, set: p.proven}
	if p.former.is(boot) {
		// What looked like a restart was a second node. The first keeps the id.
		m.name(p, DuplicateID)
		p.former, p.rival = optionalBoot{}, replaced
	} else {
		p.former, p.rival = replaced, optionalBoot{}
	}
	p.proven, p.boot, p.provenAt, p.window = true, boot, m.self.now, newWindow(counter)
	p.onLink = [MaxLinks]lastPacket{}
	m.adopted(p)
	return true
}

func (m *members) isRival(p *peer, boot uint16) bool {
	return p.rival.is(boot) && m.self.now-p.heard < m.self.timing.Suspect
}

func (m *members) name(p *peer, reason Reason) {
	if m.self.now-p.namedAt[reason] >= renameAfter {
		p.namedAt[reason] = m.self.now
		m.strangers = append(m.strangers, Stranger{Node: p.id, Reason: reason})
	}
}

func (m *members) retime() {
	m.knocking = slices.DeleteFunc(m.knocking, func(p *peer) bool { return p.enrolled || m.self.now-p.knockedAt > m.self.timing.Dead })
	fleet := max(len(m.roster)+len(m.knocking)+1, assumedFleet)
	heartbeat, suspect := minPeriod, minMissed*minPeriod
	for i, l := range m.links {
		l.pace(fleet)
		if i == 0 || l.period < heartbeat {
			heartbeat = l.period
		}
		lag := min(m.lag, 2*maxMissed*l.period)
		suspect = max(suspect, time.Duration(tolerableMisses(l.loss))*l.period+l.Delay+lag)
	}
	m.self.timing = Timing{Heartbeat: heartbeat, Suspect: suspect, Dead: suspect * 5 / 2}
}
