package track

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
)

// Improver improves one stretch of a track at a time by simulated annealing. It moves, adds and drops corners at
// random, and keeps each change that lowers the cost. At first it also keeps some that raise it a little, which lets
// the track find its way to a different shape.
type Improver struct {
	budget    Budget
	price     float64 // m² that may be left unsearched to save a metre
	aim, band float64 // m² that the track should miss once the stretch is done, and how far off that may be

	track      *Track
	random     *rand.Rand
	first, end int // the stretch's points
	tried, all int
	places     []geo.Vec
}

// Budget says how much water a track may miss.
type Budget struct {
	Price float64 // m² that may be left unsearched to save a metre
	// Area, unless it is 0, is the m² that the whole track may miss. The price then rises or falls so that it does.
	Area float64
}

// These are in reaches of the sonar.
const (
	startingHeat = 0.05 // the mean rise in cost that is accepted at first
	wantedRoom   = 0.07 // that a change keeps beyond the stand-off
)

// NewImprover returns an improver with no stretch in hand.
func NewImprover(t *Track, budget Budget) *Improver {
	return &Improver{budget: budget, price: budget.Price, track: t, random: rand.New(rand.NewPCG(1, uint64(t.Len())))}
}

// Begin takes in hand the stretch that holds so many corners from a point on, with so many tries for each.
func (m *Improver) Begin(first, corners, tries int) {
	m.first, m.end, m.tried, m.all = first, first, 0, 0
	for ; m.end < m.track.Len() && corners > 0; m.end++ {
		if m.track.isCorner(m.end) {
			corners, m.all = corners-1, m.all+tries
		}
	}
	// The stretch may use its share of what the budget has to spare, or must make up its share of the excess.
	share := float64(m.end-first) / float64(max(1, m.track.Len()-first))
	m.aim, m.band = m.track.Missed()+share*(m.budget.Area-m.track.Missed()), 0.15*share*m.budget.Area
}

// End returns the point after the stretch.
func (m *Improver) End() int { return m.end }

// Done tells whether the stretch has had all its tries.
func (m *Improver) Done() bool { return m.tried >= m.all || m.end <= m.first }

// Step makes up to so many tries.
func (m *Improver) Step(tries int) {
	const straightShare = 0.1 // of tries that are spent on the middle of a straight line
	m.adjustPrice(tries)
	for t := m.track; tries > 0 && !m.Done(); {
		i := m.first + m.random.IntN(m.end-m.first)
		if !t.isCorner(i) && !t.isCorner(i-1) && !t.isCorner(i+1) && m.random.Float64() > straightShare {
			continue
		}
		m.tried, tries = m.tried+1, tries-1
		if end := m.choose(i); end <= m.end && (len(m.places) > 0 || i > m.first || end < t.Len()) {
			m.try(i, end)
		}
	}
}

// adjustPrice moves the price towards the one at which the track misses as much as it may.
func (m *Improver) adjustPrice(tries int) {
	const gain, lowest, highest = 8, 0.08, 2
	if m.budget.Area > 0 && !m.Done() {
		excess := max(-1, min((m.track.Missed()-m.aim)/m.band, 1))
		m.price *= math.Exp(-excess * min(0.3, gain*float64(tries)/float64(m.all)))
		m.price = max(lowest*m.budget.Price, min(m.price, highest*m.budget.Price))
	}
}

func (t *Track) isCorner(i int) bool {
	return i == len(t.points)-1 || i < len(t.points) && t.points[i].turn.angle != 0
}

// choose picks some places to put in place of the points from i to before end.
func (m *Improver) choose(i int) (end int) {
	t, last := m.track, i == m.track.Len()-1
	before, at, after := t.points[i-1].at, t.points[i].at, t.points[min(i+1, t.Len()-1)].at
	in, out := at.Sub(before).Unit(), after.Sub(at).Unit()
	// Most steps are short, and more so as the stretch cools.
	step := t.Reach * (1.2 - m.progress()) * math.Exp(-3.2*m.random.Float64())
	signed := math.Copysign(step, m.random.Float64()-0.5)
	aside := geo.Polar(step, 2*math.Pi*m.random.Float64())
	put := func(replaced int, places ...geo.Vec) int {
		m.places = append(m.places[:0], places...)
		return i + replaced
	}
	kind := m.random.IntN(20)
	switch {
	case kind < 3 || kind < 6 && !t.isCorner(i):
		return put(1)
	case kind < 7:
		return put(1, at.Add(aside))
	case kind < 10:
		return put(1, at.Add(in.Scale(signed)))
	case kind < 11:
		return put(0, before.Lerp(at, m.random.Float64()).Add(aside))
	case last:
		return put(1, at, at.Add(aside.Scale(2)))
	case kind < 14:
		return put(1, at.Add(out.Scale(signed)))
	case kind < 15: // cut the corner off
		return put(1, at.Lerp(before, 0.7*m.random.Float64()), at.Lerp(after, 0.7*m.random.Float64()))
	case kind < 16:
		return put(2, at.Lerp(after, m.random.Float64()).Add(aside))
	case kind < 17:
		return put(2, at.Add(aside), after.Add(aside))
	}
	// Slide both ends of a leg along the legs beside it, as when the turn between two lanes is moved.
	beyond := t.points[min(i+2, t.Len()-1)].at.Sub(after).Unit()
	if kind < 19 {
		return put(2, at.Add(in.Scale(signed)), after.Add(beyond.Scale(math.Copysign(step, signed*in.Cross(out)*beyond.Cross(out)))))
	}
	// Or run those two legs on until they meet.
	if crossing := in.Cross(beyond); math.Abs(crossing) > 0.1 {
		return put(2, at.Add(in.Scale(after.Sub(at).Cross(beyond)/crossing)))
	}
	return put(2)
}

func (m *Improver) progress() float64 { return float64(m.tried) / float64(m.all) }

// try keeps a change if it is safe, and cheap enough at the present temperature.
func (m *Improver) try(first, end int) {
	t := m.track
	if !t.propose(first, end, m.places) {
		return
	}
	cooled := max(0, 1-1.15*m.progress())
	allowed := startingHeat * t.Reach * cooled * cooled * m.random.ExpFloat64()
	cost := t.change.length + t.smear(t.change.points) - t.smear(t.points[t.change.first:t.change.end])
	if cost-allowed > t.mostGain()/m.price || !t.changeIsClear(first, len(m.places)) {
		return
	}
	if cost += t.penaltyRise() / m.price; cost > allowed+1e-9 {
		t.drop()
		return
	}
	t.keep()
	m.end += t.change.added
}

// mostGain returns the penalty, in m², for all the water that is missed near the proposed change.
func (t *Track) mostGain() float64 {
	box, penalty := geo.BoxOf(), 0
	for i := range t.change.points {
		box = box.With(t.change.points[i].at)
	}
	for c := range t.Map.Chart.Within(box.Padded(t.Reach)) {
		if tile := t.tally.tileOf(c); tile != nil {
			penalty += t.tally.penaltyFor(tile.missed)
		}
	}
	return float64(penalty) * t.Map.Chart.SquareArea()
}

// changeIsClear tells whether the proposed legs and turns keep some room from the shore and the marks, or as much as
// the track had there.
func (t *Track) changeIsClear(first, count int) bool {
	c, room := &t.change, wantedRoom*t.Reach
	from := first - c.first - 1
	altered := c.points[from:min(from+count+2, len(c.points))]
	clear := func() bool {
		for i := range altered {
			if i > 0 && !t.Map.Clear(geo.Segment{A: altered[i-1].at, B: altered[i].at}, room) || !t.turnIsClear(&altered[i], room/2) {
				return false
			}
		}
		return true
	}
	if clear() {
		return true
	}
	wanted := room
	for _, old := range t.points[first-1 : min(first+count-c.added+1, len(t.points))] {
		room = min(room, t.Map.Slack(old.at, room)-1e-6)
	}
	return room > 0 && room < 0.9*wanted && clear()
}

// turnIsClear checks the middle of a turn's arc, which is where it cuts furthest inside the legs.
func (t *Track) turnIsClear(p *point, room float64) bool {
	if p.turn.sharp || p.turn.distance*math.Abs(p.turn.angle) < room {
		return true
	}
	middle, _ := p.fan.at(0.5)
	return t.Map.Clear(geo.Segment{A: middle, B: middle}, room)
}
