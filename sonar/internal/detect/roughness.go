package detect

import "math"

// roughnessMeter measures how uneven one side's imagery has lately been, in decibels. Real sand gives 1 to 1.5, and rocks
// or steep ripples give 2 and more.
type roughnessMeter struct{ level, run float64 }

// take updates the measure with a row of ratios to the background, and returns it.
func (m *roughnessMeter) take(r *row) float64 {
	const (
		blockSize = 4    // pixels; averaging them keeps speckle from passing for roughness
		mostBlock = 8.0  // decibels; without a limit, one object would make the bottom rough
		memory    = 20.0 // metres
	)
	sum, blocks := 0.0, 0.0
	for i := r.near; i+blockSize <= r.far; i += blockSize {
		var total float32
		for _, ratio := range r.pixels[i : i+blockSize] {
			total += ratio
		}
		sum, blocks = sum+min(math.Abs(20*math.Log10(float64(total)/blockSize)), mostBlock), blocks+1
	}
	m.run = min(m.run+r.length, memory)
	m.level += min(r.length/m.run, 1) * (sum/blocks - m.level)
	return m.level
}
