package track

import (
	"math/bits"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// tally counts how many pieces of a track pass over each square of some water, so that the effect of changing a few
// pieces is known at once.
type tally struct {
	first     geo.Cell
	tiles     []*tile // by cell, from first; nil where there is nothing to search
	threshold int
	missed    int // looks that are wanted, and that no piece gives
	penalty   int // the same, but much more for cells that are left with over the threshold

	trials []trial // of the tiles that a change would touch
}

// A word holds two rows of a cell's squares.
const words = geo.Squares / 2

func wordOf(squares *geo.Bitmap, i int) uint64 {
	i &= words - 1
	return uint64(squares[2*i]) | uint64(squares[2*i+1])<<geo.Squares
}

// counts holds a number for each square of a word, in binary: bit x of element i is bit i of square x's number.
type counts struct{ ones, twos, fours, eights uint64 }

func (c *counts) some() uint64 { return c.ones | c.twos | c.fours | c.eights }

func (c *counts) several() uint64 { return c.twos | c.fours | c.eights }

func (c *counts) add(squares uint64) {
	c.ones, squares = c.ones^squares, squares&c.ones
	c.twos, squares = c.twos^squares, squares&c.twos
	c.fours, squares = c.fours^squares, squares&c.fours
	c.eights ^= squares
}

func (c *counts) subtract(squares uint64) {
	c.ones, squares = c.ones^squares, squares&^c.ones
	c.twos, squares = c.twos^squares, squares&^c.twos
	c.fours, squares = c.fours^squares, squares&^c.fours
	c.eights ^= squares
}

// tile is one cell's water, and how often each square of it is passed.
type tile struct {
	water [words]uint64
	twice *[words]uint64 // the part of the water that wants two looks; nil if none does
	// crossings is kept as it was when the track was made, so that a piece takes away just what it added.
	crossings *coverage.Crossings
	passes    [words]counts
	missed    int
	onMap     int // one more than the looks that the map had left when the water was last narrowed to it; 0 if never
	trial     int // one more than its index in trials; 0 if it has none
}

// trial is what a change would do to a tile.
type trial struct {
	*tile
	remaining [words]counts // passes, less those that would go
	added     [words]uint64 // those that would come, unless they must be counted in remaining
}

func newTally(water *geo.Raster, cells []geo.Cell, threshold int) *tally {
	first, last := cells[0], cells[0]
	for _, c := range cells {
		first, last = min(first, c), max(last, c)
	}
	t := &tally{first: first, tiles: make([]*tile, last-first+1), threshold: threshold}
	for _, c := range cells {
		if water.Empty(c) || t.tileOf(c) != nil {
			continue
		}
		added := &tile{}
		for i := range words {
			added.water[i] = wordOf(water.Bitmap(c), i)
		}
		t.tiles[c-first] = added
		t.recount(added)
	}
	return t
}

// wantTwice asks for a second look at some of the water.
func (t *tally) wantTwice(water *geo.Raster, cells []geo.Cell) {
	for _, c := range cells {
		if tile := t.tileOf(c); tile != nil && !water.Empty(c) {
			tile.twice = new([words]uint64)
			for i := range words {
				tile.twice[i] = wordOf(water.Bitmap(c), i)
			}
			t.recount(tile)
		}
	}
}

// secondLooksMissed counts the squares that want two looks, and would get fewer from some passes.
func (t *tile) secondLooksMissed(passes *[words]counts) (missed int) {
	for i := 0; t.twice != nil && i < words; i++ {
		missed += bits.OnesCount64(t.twice[i] &^ passes[i].several())
	}
	return missed
}

// takeLook notes that a piece has been run, and which squares the map still wants two looks at. Only those of the
// piece are changed, since the map also holds looks from pieces that are still counted.
func (t *tile) takeLook(piece, stillTwice *geo.Bitmap) {
	for i := range words {
		t.twice[i] &^= wordOf(piece, i) &^ wordOf(stillTwice, i)
	}
}

func (t *tally) tileOf(c geo.Cell) *tile {
	if at := uint(c - t.first); at < uint(len(t.tiles)) {
		return t.tiles[at]
	}
	return nil
}

func (t *tally) recount(tile *tile) {
	missed := tile.secondLooksMissed(&tile.passes)
	for i := range words {
		missed += bits.OnesCount64(tile.water[i] &^ tile.passes[i].some())
	}
	t.missed += missed - tile.missed
	t.penalty += t.penaltyFor(missed) - t.penaltyFor(tile.missed)
	tile.missed = missed
}

// penaltyFor makes a cell that would have to be come back for dearer than any detour, and still rewards each step
// towards finishing it.
func (t *tally) penaltyFor(missed int) int {
	const comingBack, steepness = 2 * geo.SquaresPerCell, 3
	if missed <= t.threshold {
		return missed
	}
	return missed + comingBack + steepness*(missed-t.threshold)
}

// count adds some fills, or subtracts them, with the operation that is given.
func (t *tally) count(fills []geo.Fill, operation func(*counts, uint64)) {
	for f := range fills {
		if tile := t.tileOf(fills[f].Cell); tile != nil {
			for i := fills[f].First / 2; i < (fills[f].End+1)/2; i++ {
				operation(&tile.passes[i], wordOf(&fills[f].Squares, int(i)))
			}
			t.recount(tile)
		}
	}
}

// trialOf returns a cell's trial, which is valid until the next call, or nil if the cell has nothing to search.
func (t *tally) trialOf(c geo.Cell) *trial {
	tile := t.tileOf(c)
	if tile == nil {
		return nil
	}
	if tile.trial == 0 {
		t.trials = append(t.trials, trial{})
		tile.trial = len(t.trials)
		t.trials[tile.trial-1].tile, t.trials[tile.trial-1].remaining = tile, tile.passes
	}
	return &t.trials[tile.trial-1]
}

// tryWithout and tryWith build up a change without making it.
func (t *tally) tryWithout(fills []geo.Fill) {
	for f := range fills {
		fill := &fills[f]
		if trial := t.trialOf(fill.Cell); trial != nil {
			for i := int(fill.First / 2); i < int(fill.End+1)/2; i++ {
				trial.remaining[i&(words-1)].subtract(wordOf(&fill.Squares, i))
			}
		}
	}
}

func (t *tally) tryWith(fills []geo.Fill) {
	for f := range fills {
		fill := &fills[f]
		if trial := t.trialOf(fill.Cell); trial != nil {
			for i := int(fill.First / 2); i < int(fill.End+1)/2; i++ {
				if trial.twice != nil {
					trial.remaining[i&(words-1)].add(wordOf(&fill.Squares, i))
				} else {
					trial.added[i&(words-1)] |= wordOf(&fill.Squares, i)
				}
			}
		}
	}
}

// endTrial returns how much the change that was tried would add to the penalty, and forgets it.
func (t *tally) endTrial() (rise int) {
	for n := range t.trials {
		trial := &t.trials[n]
		missed := trial.secondLooksMissed(&trial.remaining)
		for i := range words {
			missed += bits.OnesCount64(trial.water[i] &^ (trial.remaining[i].some() | trial.added[i]))
		}
		rise, trial.trial = rise+t.penaltyFor(missed)-t.penaltyFor(trial.missed), 0
	}
	t.trials = t.trials[:0]
	return rise
}

// narrow drops the water of a cell that is no longer left.
func (t *tally) narrow(tile *tile, left *geo.Bitmap) {
	for i := range words {
		if tile.water[i] &= wordOf(left, i); tile.twice != nil {
			tile.twice[i] &= tile.water[i]
		}
	}
	t.recount(tile)
}

// dropMissed drops the water of a cell that no piece passes over.
func (t *tally) dropMissed(tile *tile) {
	for i := range words {
		if tile.water[i] &= tile.passes[i].some(); tile.twice != nil {
			tile.twice[i] &= tile.passes[i].several()
		}
	}
	t.recount(tile)
}

// mendable tells whether the track passes over far more of a tile's water than it misses.
func (t *tile) mendable() bool {
	passed := 0
	for i := range words {
		passed += bits.OnesCount64(t.water[i] & t.passes[i].some())
	}
	return 2*t.missed < passed
}

// missedIn returns the squares of a word that get fewer looks than they want.
func (t *tile) missedIn(i int) uint64 {
	missed := t.water[i] &^ t.passes[i].some()
	if t.twice != nil {
		missed |= t.twice[i] &^ t.passes[i].several()
	}
	return missed
}

func bitmapOf(word func(i int) uint64) (squares geo.Bitmap) {
	for i := range words {
		squares[2*i], squares[2*i+1] = uint32(word(i)), uint32(word(i)>>geo.Squares)
	}
	return squares
}
