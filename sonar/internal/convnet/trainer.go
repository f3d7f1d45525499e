package convnet

import "math"

// Trainer fits a network by backpropagation. For each example of a batch, call Forward and then Backward. Then call Step.
type Trainer struct {
	network    *Network
	gradient   *Network    // of the loss, summed over the batch
	transposed [][]float32 // each layer's weights, in order of row, output, column and input
	signals    []Tensor    // the input, and then each layer's output
	errors     []Tensor    // the loss's gradient by each of the signals

	groups []group
}

// group is some parameters that one optimiser moves.
type group struct {
	parameters, gradient []float32
	optimiser
}

// NewTrainer returns a trainer that changes a network in place.
func NewTrainer(network *Network) *Trainer {
	var shapes []Shape
	t := &Trainer{network: network}
	for _, l := range network.layers {
		shapes, t.transposed = append(shapes, l.Shape), append(t.transposed, make([]float32, len(l.weights)))
	}
	t.gradient = New(network.layers[0].inputs, shapes)
	for i, l := range network.layers {
		var weights optimiser = newMuon(l.window(), l.Outputs)
		if i == len(shapes)-1 || l.window() < l.Outputs { // The last layer's outputs each have a scale of their own.
			weights = newAdam(len(l.weights))
		}
		gradient := &t.gradient.layers[i]
		t.groups = append(t.groups, group{l.weights, gradient.weights, weights}, group{l.biases, gradient.biases, newAdam(l.Outputs)})
	}
	t.signals, t.errors = make([]Tensor, len(shapes)+1), make([]Tensor, len(shapes)+1)
	t.transpose()
	return t
}

// Forward returns the network's output, which is valid until the next call.
func (t *Trainer) Forward(in *Tensor) *Tensor {
	t.signals[0] = *in
	layers := t.network.layers
	for i := range layers {
		layers[i].forward(&t.signals[i], &t.signals[i+1], i < len(layers)-1)
	}
	return &t.signals[len(layers)]
}

// Backward takes the loss's gradient by the output of the last Forward, and adds its gradient by the parameters to the
// batch's.
func (t *Trainer) Backward(gradient *Tensor) {
	t.errors[len(t.errors)-1] = *gradient
	for i := len(t.network.layers) - 1; i >= 0; i-- {
		t.addGradient(i)
		if i > 0 {
			t.propagate(i)
		}
	}
}

func (t *Trainer) addGradient(i int) {
	l, in, out := &t.gradient.layers[i], &t.signals[i], &t.errors[i+1]
	width := l.Columns * l.inputs
	taps := layout{rowStep: 1, runs: out.Rows, runStep: l.Stride * in.rowSize(), run: out.Columns, step: l.Stride * l.inputs}
	for row := range l.Rows {
		multiply(l.weights[row*width*l.Outputs:], l.Outputs, in.Values[row*in.rowSize():], taps, width, out.Values, l.Outputs)
	}
	multiply(l.biases, 0, []float32{1}, layout{runs: 1, run: out.Rows * out.Columns}, 1, out.Values, l.Outputs)
}

// propagate carries the errors back through a layer, and through the rectifier before it.
func (t *Trainer) propagate(i int) {
	l, signal, in, out := &t.network.layers[i], &t.signals[i], &t.errors[i], &t.errors[i+1]
	in.Reshape(signal.Rows, signal.Columns, signal.Channels)
	clear(in.Values)
	width, pixels := l.Columns*l.inputs, layout{rowStep: l.Outputs, runs: 1, run: l.Outputs, step: 1}
	for row := range out.Rows {
		for tap := range l.Rows {
			multiply(in.Values[(row*l.Stride+tap)*in.rowSize():], l.Stride*l.inputs,
				out.Values[row*out.rowSize():], pixels, out.Columns, t.transposed[i][tap*width*l.Outputs:], width)
		}
	}
	errors := in.Values[:len(signal.Values)]
	for j, v := range signal.Values {
		active := uint32(-int32(math.Float32bits(v)) >> 31) // all ones if v is positive, and otherwise zero
		errors[j] = math.Float32frombits(math.Float32bits(errors[j]) & active)
	}
}

// Step moves the parameters against the batch's gradient, and starts a new batch.
func (t *Trainer) Step(rate, decay float64) {
	for _, g := range t.groups {
		for i, d := range g.direction(g.gradient) {
			g.parameters[i] -= float32(rate) * (d + float32(decay)*g.parameters[i])
		}
	}
	clear(t.gradient.Parameters)
	t.transpose()
}

func (t *Trainer) transpose() {
	for i, l := range t.network.layers {
		width := l.Columns * l.inputs
		for row := range l.Rows {
			from, to := l.weights[row*width*l.Outputs:], t.transposed[i][row*width*l.Outputs:]
			for j := range width {
				for output, weight := range from[j*l.Outputs:][:l.Outputs] {
					to[output*width+j] = weight
				}
			}
		}
	}
}
