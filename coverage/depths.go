package coverage

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// BinSize is the side, in metres, of the squares in which soundings are kept. They are laid out from the origin of
// the survey's frame, so they do not depend on the area or its tiling.
const BinSize = 10.0

// Bin is one square of the grid of soundings.
type Bin struct{ X, Y int32 }

// BinAt returns the bin that holds p.
func BinAt(p geo.Vec) Bin {
	return Bin{int32(math.Floor(p.X / BinSize)), int32(math.Floor(p.Y / BinSize))}
}

// Centre returns the middle of the bin.
func (b Bin) Centre() geo.Vec {
	return geo.Vec{X: float64(b.X) + 0.5, Y: float64(b.Y) + 0.5}.Scale(BinSize)
}

// Sounding is the depth of water that one vehicle measured as it crossed a bin, in metres.
type Sounding struct {
	Bin
	Depth float64
}

const (
	blockBins      = 16 // along each side of a block
	furthestSpread = 24 // bins; a sounding says nothing of the depth further away
	// A sounding's weight falls with the fourth power of the distance, from this in the next bin. Weights and depths
	// are whole numbers, so that their sums do not depend on the order in which the soundings arrive.
	nextBinWeight = 1 << 24
	// Soundings with this much weight, which one has from two bins away, outrank depths that were known beforehand.
	closeWeight = nextBinWeight / 16
)

// depths holds the soundings, and estimates the depth between them. Each sounding is added into a weighted mean in
// all the bins round it as it arrives, so an estimate costs one look-up.
type depths struct {
	tiling   geo.Tiling
	spread   int32         // bins
	measured map[Bin]int64 // centimetres: the least of the soundings in the bin
	total    int64         // of measured
	means    map[Bin]*[blockBins * blockBins]weightedMean

	charted          func(geo.Vec) (float64, bool) // nil unless depths were known beforehand
	offset, compared int64                         // the sum of measured less charted centimetres, and its number of bins
}

type weightedMean struct{ sum, weight int64 }

func newDepths(tiling geo.Tiling) depths {
	const cells = 4
	return depths{
		tiling: tiling, spread: int32(max(3, min(math.Ceil(cells*tiling.Size/BinSize), furthestSpread))),
		measured: map[Bin]int64{}, means: map[Bin]*[blockBins * blockBins]weightedMean{},
	}
}

// locate returns the block that holds a bin, and the bin's index within it.
func locate(b Bin) (block Bin, index int32) {
	x, y := b.X&(blockBins-1), b.Y&(blockBins-1)
	return Bin{b.X - x, b.Y - y}, y*blockBins + x
}

func centimetres(metres float64) int64 { return int64(math.Round(100 * metres)) }

// SetChartedDepths gives the depths that were known beforehand, as a function that says whether it covers a place.
// It must be called before the first sounding is added.
func (d *depths) SetChartedDepths(charted func(geo.Vec) (metres float64, known bool)) {
	d.charted = charted
}

// AddSounding takes in a sounding. As on a nautical chart, a bin keeps the shallowest that it is given.
func (d *depths) AddSounding(s Sounding) {
	old, known := d.measured[s.Bin]
	depth := centimetres(s.Depth)
	if known && depth >= old {
		return
	}
	d.measured[s.Bin] = depth
	change := weightedMean{sum: depth - old}
	if !known {
		change.weight = 1
	}
	d.total += change.sum
	d.spreadChange(s.Bin, change)
	if charted, covered := d.chartedAt(s.Centre()); covered {
		d.offset += change.sum - change.weight*centimetres(charted)
		d.compared += change.weight
	}
}

// spreadChange adds a change in one bin into the means of the bins round it, if it is near enough to the chart to matter.
func (d *depths) spreadChange(from Bin, change weightedMean) {
	extent := geo.Vec{X: float64(d.tiling.Cols), Y: float64(d.tiling.Rows)}.Scale(d.tiling.Size)
	if !geo.BoxOf(d.tiling.Origin, d.tiling.Origin.Add(extent)).Overlaps(geo.BoxOf(from.Centre()).Padded(float64(d.spread) * BinSize)) {
		return
	}
	var means *[blockBins * blockBins]weightedMean
	var current Bin
	for y := -d.spread; y <= d.spread; y++ {
		for x := -d.spread; x <= d.spread; x++ {
			squared := x*x + y*y
			if squared == 0 || squared > d.spread*d.spread {
				continue
			}
			block, index := locate(Bin{from.X + x, from.Y + y})
			if means == nil || block != current {
				if means, current = d.means[block], block; means == nil {
					means = new([blockBins * blockBins]weightedMean)
					d.means[block] = means
				}
			}
			weight := int64(nextBinWeight / (squared * squared))
			means[index].sum += weight * change.sum
			means[index].weight += weight * change.weight
		}
	}
}

func (d *depths) chartedAt(p geo.Vec) (float64, bool) {
	if d.charted == nil {
		return 0, false
	}
	return d.charted(p)
}

// Depth returns the best estimate of the depth at p. Soundings at or close to p come first. Next come the depths
// that were known beforehand, corrected by their mean difference from the soundings, since water levels change.
// Failing those it is a mean of the soundings within four cells, in which the nearest count the most.
func (d *depths) Depth(p geo.Vec) (metres float64, known bool) {
	bin := BinAt(p)
	if depth, sounded := d.measured[bin]; sounded {
		return float64(depth) / 100, true
	}
	var mean weightedMean
	if block, index := locate(bin); d.means[block] != nil {
		mean = d.means[block][index]
	}
	if mean.weight < closeWeight {
		if charted, covered := d.chartedAt(p); covered {
			return max(0, charted+float64(d.offset)/float64(100*max(d.compared, 1))), true
		}
	}
	if mean.weight == 0 {
		return 0, false
	}
	return float64(mean.sum) / float64(100*mean.weight), true
}

// ExpectedDepth is Depth for planning. A bank says little of the bed some way off, so away from the soundings it
// tends to their overall mean. While they are few, they are taken together with some of an ordinary depth.
func (d *depths) ExpectedDepth(p geo.Vec) (metres float64, known bool) {
	const (
		priorWeight            = nextBinWeight / 80 // about that of a line of soundings five bins away
		ordinary, ordinaryBins = 5.0, 100
	)
	metres, known = d.Depth(p)
	block, index := locate(BinAt(p))
	_, sounded := d.measured[BinAt(p)]
	if _, charted := d.chartedAt(p); !known || sounded || charted {
		return metres, known
	}
	prior := (float64(d.total)/100 + ordinary*ordinaryBins) / float64(len(d.measured)+ordinaryBins)
	return metres + (prior-metres)*priorWeight/float64(priorWeight+d.means[block][index].weight), true
}

// KnowsDepths tells whether there are any soundings, or depths that were known beforehand.
func (d *depths) KnowsDepths() bool { return len(d.measured) > 0 || d.charted != nil }

// SoundedBins counts the bins that have a sounding. It only grows, so a planner can tell from it how much has been
// learnt since it last asked. A vehicle adds one for about every BinSize metres of new track.
func (d *depths) SoundedBins() int { return len(d.measured) }

// Sounded returns the depth that a bin holds, and whether it has been sounded.
func (d *depths) Sounded(bin Bin) (metres float64, sounded bool) {
	depth, sounded := d.measured[bin]
	return float64(depth) / 100, sounded
}

// Soundings returns the depth of every bin that has been sounded, in a fixed order.
func (d *depths) Soundings() []Sounding {
	bins := slices.SortedFunc(maps.Keys(d.measured), func(a, b Bin) int { return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X)) })
	soundings := make([]Sounding, len(bins))
	for i, bin := range bins {
		soundings[i] = Sounding{bin, float64(d.measured[bin]) / 100}
	}
	return soundings
}
