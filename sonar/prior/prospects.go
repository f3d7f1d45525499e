package prior

import (
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// Mines are laid in lines and clusters, so each find is a reason to expect more nearby.
const (
	nearbyTargets = 2.0 // expected round a find of full confidence
	nearbySpread  = 2.5 // cells
	lineReach     = 8.0 // cells: two finds this near may be neighbours in a line
	nextInLine    = 0.5 // expected one spacing on from a find, away from its nearest neighbour
)

// Prospects is one vehicle's view of where targets are. It follows the fusion that it is given.
type Prospects struct {
	chart  *geo.Chart
	grid   *Grid
	fusion *sonar.Fusion
	water  float64

	version int
	finds   []geo.Vec
	extra   map[geo.Cell]float64 // the density that the finds add; nil when out of date
	spread  int                  // how many finds there were then
	weights []float64            // how much each find is believed
}

// NewProspects takes a nil grid if there is no prior.
func NewProspects(chart *geo.Chart, grid *Grid, fusion *sonar.Fusion) *Prospects {
	return &Prospects{chart: chart, grid: grid, fusion: fusion, water: max(chart.Water.Area(), 1)}
}

// Uniform tells whether there is no prior. Finds alone change what a task is worth, but are no reason to
// break off a lane.
func (p *Prospects) Uniform() bool { return p.grid == nil }

// Prior returns the targets expected per m² before any was found. With no map it is one in all the water.
func (p *Prospects) Prior(c geo.Cell) float64 {
	if p.grid == nil || c == geo.NoCell {
		return 1 / p.water
	}
	return float64(p.grid.density[c])
}

// Density returns the targets expected per m², given the finds.
func (p *Prospects) Density(c geo.Cell) float64 {
	if p.refresh(); p.extra == nil {
		p.spreadFinds()
	}
	density := p.Prior(c) + p.extra[c]
	if p.grid == nil { // without a map, only the finds show how many targets there are
		density += float64(len(p.finds)) / p.water
	}
	return density
}

// Finds returns the places of the contacts, except those classed as harmless.
func (p *Prospects) Finds() []geo.Vec {
	p.refresh()
	return p.finds
}

func (p *Prospects) refresh() {
	if p.version == p.fusion.Version() {
		return
	}
	p.version, p.finds, p.weights = p.fusion.Version(), nil, nil
	for _, contact := range p.fusion.Contacts() {
		switch contact.Class {
		case sonar.MILCO:
			p.finds, p.weights = append(p.finds, contact.Position), append(p.weights, 1)
		case sonar.Unknown:
			p.finds, p.weights = append(p.finds, contact.Position), append(p.weights, contact.Confidence)
		case sonar.NOMBO, sonar.NonMILCO:
		}
	}
	// Among hundreds of finds, a few more change too little to pay for spreading them all again.
	const few, noticeable = 100, 10
	if count := len(p.finds); count <= few || noticeable*max(count-p.spread, p.spread-count) >= count {
		p.extra = nil
	}
}

func (p *Prospects) spreadFinds() {
	p.extra, p.spread = map[geo.Cell]float64{}, len(p.finds)
	add := func(c geo.Cell, density float64) { p.extra[c] += density }
	for i, find := range p.finds {
		scatter(p.chart.Tiling, find, nearbySpread*p.chart.Size, nearbyTargets*p.weights[i], add)
		if j := p.nearest(i); j >= 0 {
			scatter(p.chart.Tiling, p.finds[j].Lerp(find, 2), p.chart.Size, nextInLine*p.weights[i]*p.weights[j], add)
		}
	}
}

// nearest returns the find closest to another, or -1 if none is within reach.
func (p *Prospects) nearest(to int) int {
	best, least := -1, lineReach*p.chart.Size
	for i, find := range p.finds {
		if distance := find.Dist(p.finds[to]); i != to && distance < least {
			best, least = i, distance
		}
	}
	return best
}
