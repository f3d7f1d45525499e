package sharing

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// dealer is the part of the strategy that plays games and hands out water. One vehicle solves each game and
// announces the result, so a game costs no rounds of messages.
type dealer struct {
	deals []*deal
	game  *care.GameRecord // on record once its deals are made

	news            bool // something has happened that an idle vehicle should look into
	orphansPossible bool
	rosterChangedAt float64 // 0 once the shares have been looked at since
	lookedAt        float64
	idleSince       float64 // 0 while it has work
	freeSince       [256]float64
}

// deal is a division under way, and what to do with the result.
type deal struct {
	*division
	keeper    uint8 // the vehicle whose water it is, if that one is still at work on it
	inherited bool
	urgent    func(vehicle uint8) bool
}

// pool is the water left in one task.
type pool struct {
	cells []geo.Cell
	care.Task
}

func (s *Strategy) deal() {
	switch {
	case len(s.deals) > 0:
		s.advanceDeals()
	case s.workLeft() == 0 && !s.shareChanged:
		s.seekWork()
	default:
		s.idleSince = 0
		if s.orphansPossible {
			s.orphansPossible = false
			s.adoptOrphans()
		} else if s.rosterSettled() {
			s.redivide()
		}
	}
}

func (s *Strategy) advanceDeals() {
	budget := stepCells
	if s.tour == nil { // there is no steering to hold up
		budget *= 4
	}
	if d := s.deals[0]; d.step(budget) {
		s.deals = s.deals[1:]
		s.announce(d)
	}
	if len(s.deals) > 0 {
		return
	}
	if s.game != nil && slices.ContainsFunc(s.game.Moves, func(move care.Move) bool { return move.Task != care.None }) {
		s.crew.Report(*s.game)
	}
	s.game, s.lookedAt, s.news = nil, s.scene.Now, false
	if s.workLeft() > 0 || s.shareChanged {
		s.supervisor.Fire(care.Assigned)
	} else {
		s.supervisor.Fire(care.Unassigned)
	}
}

func (s *Strategy) announce(d *deal) {
	// A new plan costs a vehicle something, and the news takes a while to reach it.
	margin := s.scene.Router.Map().Chart.Size + s.scene.Speed*s.scene.NoteDelay/4
	before := d.before
	if d.keeper != 0 {
		before = s.peer(d.keeper).WorkLeft * s.scene.Speed
	}
	worthwhile := before == 0 || d.makespan+margin < before
	for _, c := range d.best {
		if worthwhile && len(c.cells) > 0 && c.id != d.keeper {
			for _, note := range s.ledger.notes(grant{c.id, d.inherited, d.urgent(c.id), c.cells}, s.scene.Router.Map()) {
				s.crew.Publish(note)
			}
		} else if s.game != nil && s.game.Kind == care.NoIdling {
			for i, move := range s.game.Moves {
				if move.Player == c.id && move.Task == taskOf(d.keeper) {
					s.game.Moves[i].Task = care.None
				}
			}
		}
	}
}

func (s *Strategy) peer(id uint8) care.Peer {
	if at := slices.IndexFunc(s.scene.Peers, func(p care.Peer) bool { return p.ID == id }); at >= 0 {
		return s.scene.Peers[at]
	}
	if id != s.self {
		return care.Peer{Member: care.Member{ID: id}}
	}
	self := s.scene.Self
	self.WorkLeft = s.workLeft()
	return self
}

// crewmates returns this vehicle, and then the able ones that can get to the same water.
func (s *Strategy) crewmates() []care.Peer {
	router := s.scene.Router
	basin := router.Basin(s.scene.Self.Position)
	mates := []care.Peer{s.peer(s.self)}
	for _, peer := range s.scene.Peers {
		if peer.Able && peer.Health == care.Alive && router.Basin(peer.Position) == basin {
			mates = append(mates, peer)
		}
	}
	return mates
}

// pools sorts the water that this vehicle could search by task, leaving out cells with no more than threshold.
// Scraps that go with the bulk are kept, though they count for no work.
func (s *Strategy) pools(threshold int) []pool {
	scene := s.scene
	chart, basin := scene.Router.Map().Chart, scene.Router.Basin(scene.Self.Position)
	pools := make([]pool, unclaimedTask+1)
	for c := range geo.Cell(chart.Len()) {
		squares := s.workIn(c, basin)
		if squares == 0 {
			continue
		}
		p := &pools[taskOf(s.ledger.Holder(c, &s.able))]
		if squares > threshold {
			p.Work += s.trackFor(squares) / scene.Speed
			p.Worth += float64(squares) * chart.SquareArea() * scene.Targets.Density(c)
		}
		if squares > threshold || s.goesWithBulk(c) {
			p.cells = append(p.cells, c)
		}
	}
	for i := range pools {
		p := &pools[i]
		if threshold >= coverage.SliverSquares {
			p.cells = s.withoutStrays(p.cells)
		}
		for _, c := range p.cells {
			p.Centre = p.Centre.Add(chart.Centre(c).Scale(1 / float64(len(p.cells))))
		}
	}
	return pools
}

// team returns the state of the search as the games see it.
func (s *Strategy) team(mates []care.Peer, pools []pool) care.Team {
	scene := s.scene
	team := care.Team{Rules: scene.Rules, Speed: scene.TransitSpeed}
	for _, p := range pools {
		team.Tasks = append(team.Tasks, p.Task)
	}
	// A battery far larger than the job would make every task sure to succeed, and so none worth helping.
	ageing := care.BatteryForShare(scene.ShareTime)
	for _, mate := range mates {
		member := mate.Member
		if member.Battery.Reliability(member.Worked+scene.ShareTime) > ageing.Reliability(scene.Now+scene.ShareTime) {
			member.Battery, member.Worked = ageing, scene.Now
		}
		if member.Task = care.None; mate.WorkLeft > 0 {
			member.Task = taskOf(mate.ID)
			team.Tasks[member.Task].Work = max(team.Tasks[member.Task].Work, mate.WorkLeft)
		}
		team.Members = append(team.Members, member)
	}
	return team
}

// adoptOrphans plays the resilience game for a vehicle that has dropped out, if it falls to this one to.
// The players share its water; those whom the game sends to it go there first.
func (s *Strategy) adoptOrphans() {
	if !slices.ContainsFunc(s.scene.Peers, func(p care.Peer) bool { return !p.Able }) {
		return
	}
	mates, pools := s.crewmates(), s.pools(coverage.SliverSquares)
	team := s.team(mates, pools)
	if len(mates) < care.MaxPlayers { // in a small fleet all will have to help, and it is cheaper to cut the water once
		team.Rules.FailureNeighbours = len(mates)
	}
	for _, lost := range s.scene.Peers {
		if lost.Able || pools[taskOf(lost.ID)].Work == 0 {
			continue
		}
		if lost.State == care.Start && s.scene.Now-s.begunAt < 2*s.scene.NoteDelay { // news of its start may be late
			s.orphansPossible = true
			continue
		}
		lost.Task = taskOf(lost.ID)
		contest, played := team.Resilience(lost.Member)
		if !played || slices.MinFunc(contest.Players, func(a, b care.Member) int { return cmp.Compare(a.ID, b.ID) }).ID != s.self {
			continue
		}
		s.supervisor.Fire(care.NeighbourFailed)
		s.play(care.Resilience, lost.ID, contest)
		var claimants []*claimant
		for _, player := range contest.Players {
			mate := s.peer(player.ID)
			claimants = append(claimants, claimantOf(mate, mate.WorkLeft*s.scene.Speed))
		}
		moves := s.game.Moves
		s.beginDeal(pools[lost.Task].cells, claimants, deal{inherited: true, urgent: func(vehicle uint8) bool {
			return slices.Contains(moves, care.Move{Player: vehicle, Task: lost.Task})
		}})
		s.orphansPossible = true // there may be another
		return
	}
}

func (s *Strategy) play(kind care.GameKind, trigger uint8, contest care.Contest) {
	outcome := contest.Solve(s.random)
	s.game = &care.GameRecord{Kind: kind, Trigger: trigger, Shares: true}
	s.game.PlayerGain, s.game.TeamGain = contest.Gains(outcome)
	for i, player := range contest.Players {
		s.game.Moves = append(s.game.Moves, care.Move{Player: player.ID, Task: contest.TaskOf(outcome, i)})
	}
}

func (s *Strategy) beginDeal(cells []geo.Cell, claimants []*claimant, d deal) {
	if d.urgent == nil {
		d.urgent = func(uint8) bool { return false }
	}
	d.division = newDivision(s.request(nil, bulkThreshold), cells, claimants)
	s.deals = append(s.deals, &d)
}
