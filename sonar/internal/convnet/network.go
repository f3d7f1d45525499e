// Package convnet runs and trains small convolutional networks.
//
// A network is a chain of convolutions without padding, each but the last followed by a rectifier (ReLU). So it takes a
// picture of any size, and each pixel of its output depends on one window of the input and on nothing else. That lets a
// [Stream] take an endless picture a row at a time, and give the same answer as for the whole.
package convnet

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Tensor is a picture with several channels. Its values are in order of row, then column, then channel.
type Tensor struct {
	Rows, Columns, Channels int
	Values                  []float32
}

// Reshape changes a tensor's size, reusing its memory. The values are left undefined.
func (t *Tensor) Reshape(rows, columns, channels int) {
	size := rows * columns * channels
	*t = Tensor{rows, columns, channels, slices.Grow(t.Values[:0], size)[:size]}
}

// Pixel returns the channels of one pixel.
func (t *Tensor) Pixel(row, column int) []float32 {
	return t.Values[(row*t.Columns+column)*t.Channels:][:t.Channels]
}

func (t *Tensor) rowSize() int { return t.Columns * t.Channels }

// Shape describes one convolution. Outputs must be a multiple of 16.
type Shape struct{ Rows, Columns, Stride, Outputs int }

type layer struct {
	Shape
	inputs  int
	weights []float32 // in order of row, column, input and output
	biases  []float32
}

// Network is a chain of convolutions. It may be shared between goroutines, unless it is being trained.
type Network struct {
	// Parameters holds the weights and then the biases of each layer in turn.
	Parameters []float32
	layers     []layer
}

// New returns a network whose parameters are all zero.
func New(inputs int, shapes []Shape) *Network {
	n, size := &Network{}, 0
	for _, shape := range shapes {
		n.layers = append(n.layers, layer{Shape: shape, inputs: inputs})
		size, inputs = size+(shape.Rows*shape.Columns*inputs+1)*shape.Outputs, shape.Outputs
	}
	n.Parameters = make([]float32, size)
	rest := n.Parameters
	for i := range n.layers {
		l := &n.layers[i]
		weights := l.window() * l.Outputs
		l.weights, l.biases, rest = rest[:weights], rest[weights:][:l.Outputs], rest[weights+l.Outputs:]
	}
	return n
}

// Randomise sets the weights as He and others (2015) do, so that signals keep their size through the rectifiers.
func (n *Network) Randomise(random *rand.Rand) {
	for _, l := range n.layers {
		for i := range l.weights {
			l.weights[i] = float32(random.NormFloat64() * math.Sqrt(2/float64(l.window())))
		}
	}
}

// Window returns the size of the piece of input on which an output pixel depends, and the distance between the
// windows of neighbouring output pixels.
func (n *Network) Window() (rows, columns, stride int) {
	rows, columns, stride = 1, 1, 1
	for _, l := range n.layers {
		rows, columns, stride = rows+(l.Rows-1)*stride, columns+(l.Columns-1)*stride, stride*l.Stride
	}
	return rows, columns, stride
}

// window is the number of input values that make one output pixel.
func (l *layer) window() int { return l.Rows * l.Columns * l.inputs }

// positions is the number of places that a kernel can take along one side of its input.
func positions(input, kernel, stride int) int { return max(input-kernel+stride, 0) / stride }

func (l *layer) forward(in, out *Tensor, rectify bool) {
	out.Reshape(positions(in.Rows, l.Rows, l.Stride), positions(in.Columns, l.Columns, l.Stride), l.Outputs)
	for filled := copy(out.Values, l.biases); filled < len(out.Values); {
		filled += copy(out.Values[filled:], out.Values[:filled])
	}
	windows := layout{rowStep: l.Stride * l.inputs, runs: l.Rows, runStep: in.rowSize(), run: l.Columns * l.inputs, step: 1}
	for row := range out.Rows {
		multiply(out.Values[row*out.rowSize():], l.Outputs, in.Values[row*l.Stride*in.rowSize():], windows, out.Columns, l.weights, l.Outputs)
	}
	if rectify {
		for i, v := range out.Values {
			// Masking by the sign bit avoids a branch that cannot be predicted.
			bits := math.Float32bits(v)
			out.Values[i] = math.Float32frombits(bits &^ uint32(int32(bits)>>31))
		}
	}
}
