package mosaic

import (
	"cmp"
	"math"
	"slices"
)

const (
	bands       = 256
	blockLength = 4.0 // metres of track
	mostInBlock = 64  // footprints
	blocksAside = 15  // before and after the one that is corrected
)

// gain divides out the beam's pattern, the loss with range and the sonar's own amplification.
//
// It cuts the track into blocks, and each side into narrow bands of angle. A band's usual level
// is its median over the blocks within about 60 m. An object or a patch of other sediment that is shorter than that
// keeps its contrast, and a step in the sonar's gain is followed within a few metres.
type gain struct {
	paint   func(*footprint) error // is given levels as ratios to the usual one
	blocks  []block                // the last is still growing
	painted int                    // how many of them have been painted
}

type block struct {
	footprints   []footprint
	length       float64
	sums, counts [bands]float32
}

// bandOf returns the band of one of a footprint's levels. Bands go by the angle from the vertical, as the beam's
// pattern and the bottom's echo do, so they hold when the altitude changes. Each is about 2% further out than the last.
func bandOf(f *footprint, cell int) int {
	const bandsPerE = 48
	altitude := cmp.Or(f.last.Altitude, f.far/10)
	return min(int(bandsPerE*math.Log1p((float64(cell)+0.5)*f.cell/altitude)), bands-1)
}

func (g *gain) add(f footprint) error {
	if n := len(g.blocks); n == 0 || g.blocks[n-1].length >= blockLength || len(g.blocks[n-1].footprints) == mostInBlock {
		if err := g.paintUpTo(n - blocksAside); err != nil {
			return err
		}
		g.blocks = append(g.blocks, block{})
	}
	b := &g.blocks[len(g.blocks)-1]
	b.footprints, b.length = append(b.footprints, f), b.length+f.length()
	for cell, end := f.cells(); cell < end; cell++ {
		band := bandOf(&f, cell)
		b.sums[band] += f.levels[cell]
		b.counts[band]++
	}
	if g.painted > blocksAside {
		g.blocks, g.painted = slices.Delete(g.blocks, 0, g.painted-blocksAside), blocksAside
	}
	return nil
}

func (g *gain) flush() error {
	err := g.paintUpTo(len(g.blocks))
	g.blocks, g.painted = nil, 0
	return err
}

func (g *gain) paintUpTo(end int) error {
	for ; g.painted < end; g.painted++ {
		usual := usualLevels(g.blocks[max(g.painted-blocksAside, 0):min(g.painted+blocksAside+1, len(g.blocks))])
		b := &g.blocks[g.painted]
		for i := range b.footprints {
			f := &b.footprints[i]
			for cell, end := f.cells(); cell < end; cell++ {
				if level := usual[bandOf(f, cell)]; level > 0 {
					f.levels[cell] /= level
				}
			}
			if err := g.paint(f); err != nil {
				return err
			}
		}
		b.footprints = nil
	}
	return nil
}

func usualLevels(blocks []block) (usual [bands]float32) {
	means := make([]float32, 0, len(blocks))
	for band := range usual {
		means = means[:0]
		for i := range blocks {
			if b := &blocks[i]; b.counts[band] > 0 {
				means = append(means, b.sums[band]/b.counts[band])
			}
		}
		if slices.Sort(means); len(means) > 0 {
			usual[band] = means[len(means)/2]
		}
	}
	return usual
}
