package geo

import (
	"math/bits"
	"slices"
)

// Patch is one connected piece of a raster.
type Patch struct {
	Rings [][]Vec // open: the outline anticlockwise, then the holes clockwise
	Area  float64
}

// corner is a point of the lattice of squares.
type corner struct{ x, y int32 }

// side is one side of a square, directed so that the square is on its left.
type side struct {
	from    corner
	heading uint8 // 0 to 3: +X, +Y, -X, -Y
}

var sideSteps = [4]corner{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}

func (s side) to() corner {
	return corner{s.from.x + sideSteps[s.heading].x, s.from.y + sideSteps[s.heading].y}
}

// Patches traces the raster's outline along the sides of its squares. Squares that meet only at a corner
// belong to different patches, and no ring touches itself.
func (r *Raster) Patches() []Patch {
	sides := r.boundary()
	untraced := make(map[side]bool, len(sides))
	for _, s := range sides {
		untraced[s] = true
	}
	var patches []Patch
	var holes [][]Vec
	for _, s := range sides {
		if !untraced[s] {
			continue
		}
		for _, loop := range trace(s, untraced) {
			ring := r.turningPoints(loop)
			if area := SignedArea(ring); area > 0 {
				patches = append(patches, Patch{[][]Vec{ring}, area})
			} else {
				holes = append(holes, ring)
			}
		}
	}
	r.placeHoles(patches, holes)
	return patches
}

// boundary lists the sides that have a square of the set on their left and none on their right.
func (r *Raster) boundary() []side {
	var sides []side
	bitmapAt := func(col, row int) *Bitmap {
		if c := r.At(col, row); c != NoCell {
			return r.Bitmap(c)
		}
		return &r.bitmaps[emptySlot]
	}
	for c := range Cell(r.Len()) {
		if r.Empty(c) {
			continue
		}
		col, row := r.ColRow(c)
		own, left, right := r.Bitmap(c), bitmapAt(col-1, row), bitmapAt(col+1, row)
		for y, word := range own {
			below, above := bitmapAt(col, row-1)[Squares-1], bitmapAt(col, row+1)[0]
			if y > 0 {
				below = own[y-1]
			}
			if y < Squares-1 {
				above = own[y+1]
			}
			beyond := [4]uint32{below, word>>1 | right[y]<<(Squares-1), above, word<<1 | left[y]>>(Squares-1)}
			for heading, start := range [4]corner{{0, 0}, {1, 0}, {1, 1}, {0, 1}} {
				for bare := word &^ beyond[heading]; bare != 0; bare &= bare - 1 {
					from := corner{int32(col*Squares+bits.TrailingZeros32(bare)) + start.x, int32(row*Squares+y) + start.y}
					sides = append(sides, side{from, uint8(heading)})
				}
			}
		}
	}
	return sides
}

// trace follows sides from start, turning left where it can, and cuts the walk into loops wherever it
// meets itself.
func trace(start side, untraced map[side]bool) (loops [][]corner) {
	walk, place := []corner{start.from}, map[corner]int{start.from: 0}
	for s := start; untraced[s]; {
		untraced[s] = false
		end := s.to()
		if at, met := place[end]; met {
			loops = append(loops, slices.Clone(walk[at:]))
			for _, passed := range walk[at+1:] {
				delete(place, passed)
			}
			walk = walk[:at+1]
		} else {
			place[end] = len(walk)
			walk = append(walk, end)
		}
		for _, turn := range [...]uint8{1, 0, 3} {
			next := side{end, (s.heading + turn) % 4}
			if _, exists := untraced[next]; exists {
				s = next
				break
			}
		}
	}
	return loops
}

func (r *Raster) turningPoints(loop []corner) []Vec {
	var ring []Vec
	for i, p := range loop {
		before, after := loop[(i+len(loop)-1)%len(loop)], loop[(i+1)%len(loop)]
		if before.x != after.x && before.y != after.y {
			ring = append(ring, Vec{float64(p.x), float64(p.y)}.Scale(r.SquareSize()).Add(r.Origin))
		}
	}
	return ring
}

// placeHoles gives each hole to the smallest outline round it.
func (r *Raster) placeHoles(patches []Patch, holes [][]Vec) {
	boxes := make([]Box, len(patches))
	for i, patch := range patches {
		boxes[i] = BoxOf(patch.Rings[0]...)
	}
	owners := make([]int, len(holes))
	for h, hole := range holes {
		along := hole[1].Sub(hole[0]).Unit()
		beside := hole[0].Add(along.Add(along.Left()).Scale(r.SquareSize() / 2))
		owners[h] = -1
		for i, patch := range patches {
			smaller := owners[h] < 0 || patch.Area < patches[owners[h]].Area
			if smaller && boxes[i].Overlaps(Box{beside, beside}) && encloses(patch.Rings[0], beside) {
				owners[h] = i
			}
		}
	}
	for h, hole := range holes {
		patches[owners[h]].Rings = append(patches[owners[h]].Rings, hole)
		patches[owners[h]].Area += SignedArea(hole)
	}
}

func encloses(ring []Vec, p Vec) bool {
	inside := false
	for edge := range edgesOf([][]Vec{ring}) {
		if x, crosses := edge.crossing(p.Y); crosses && x > p.X {
			inside = !inside
		}
	}
	return inside
}
