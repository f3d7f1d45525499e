package convnet

import "math"

// An optimiser turns the gradients of some parameters, batch after batch, into the directions in which to move them.
// The entries of a direction are about 0.2 in size, whatever the size of the gradient.
type optimiser interface {
	direction(gradient []float32) []float32
}

// least keeps the running averages of an idle unit from decaying into denormal numbers, which are slow.
const least = 1e-8

// adam scales each entry by its own recent size (Kingma and Ba, 2015).
type adam struct {
	mean, square, out []float32
	steps             float64
}

func newAdam(size int) *adam {
	return &adam{mean: make([]float32, size), square: make([]float32, size), out: make([]float32, size)}
}

func (a *adam) direction(gradient []float32) []float32 {
	const meanMemory, squareMemory = 0.9, 0.99
	a.steps++
	correction := float32(math.Sqrt(1-math.Pow(squareMemory, a.steps)) / (1 - math.Pow(meanMemory, a.steps)))
	for i, g := range gradient {
		g += least
		a.mean[i] += (1 - meanMemory) * (g - a.mean[i])
		a.square[i] += (1 - squareMemory) * (g*g - a.square[i])
		a.out[i] = correction * a.mean[i] / (float32(math.Sqrt(float64(a.square[i]))) + 1000*least)
	}
	return a.out
}

// muon treats a layer's weights as a matrix, and moves them equally far along each singular vector of the gradient's
// running average (Jordan and others, 2024). Weak features are then learnt as fast as strong ones, so it needs far fewer
// examples than adam. The matrix must have at least as many rows as columns.
type muon struct {
	rows, columns    int
	mean, out, next  []float32
	gram, polynomial []float32
}

func newMuon(rows, columns int) *muon {
	tall := func() []float32 { return make([]float32, rows*columns) }
	square := func() []float32 { return make([]float32, columns*columns) }
	return &muon{rows, columns, tall(), tall(), tall(), square(), square()}
}

func (m *muon) direction(gradient []float32) []float32 {
	const memory = 0.9
	for i, g := range gradient {
		m.mean[i] = memory*m.mean[i] + g + least
		m.out[i] = g + memory*m.mean[i]
	}
	m.orthogonalise()
	scale(m.out, 0.2*float32(math.Sqrt(float64(m.rows))))
	return m.out
}

// orthogonalise brings the singular values of out to between about 0.7 and 1.2, by Newton and Schulz's iteration.
func (m *muon) orthogonalise() {
	const rounds, linear, cubic, quintic = 5, 3.4445, -4.775, 2.0315
	squares := 0.0
	for _, v := range m.out {
		squares += float64(v) * float64(v)
	}
	scale(m.out, float32(1/(math.Sqrt(squares)+least)))
	n := m.columns
	dense, transposed := layout{rowStep: n, runs: 1, run: n, step: 1}, layout{rowStep: 1, runs: 1, run: m.rows, step: n}
	for range rounds {
		clear(m.gram)
		multiply(m.gram, n, m.out, transposed, n, m.out, n)
		clear(m.polynomial)
		multiply(m.polynomial, n, m.gram, dense, n, m.gram, n)
		for i, g := range m.gram {
			m.polynomial[i] = cubic*g + quintic*m.polynomial[i]
		}
		for i := range n {
			m.polynomial[i*n+i] += linear
		}
		clear(m.next)
		multiply(m.next, n, m.out, dense, m.rows, m.polynomial, n)
		m.out, m.next = m.next, m.out
	}
}

func scale(values []float32, by float32) {
	for i := range values {
		values[i] *= by
	}
}
