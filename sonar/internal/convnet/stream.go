package convnet

import "slices"

// Stream runs a network down a picture that arrives a few rows at a time. It keeps only the rows that each layer still
// needs, so no work is repeated and memory is bounded.
type Stream struct {
	network *Network
	waiting []Tensor // the input of each layer
	out     Tensor
}

// NewStream returns a stream for pictures of some width.
func NewStream(network *Network, columns int) *Stream {
	s := &Stream{network: network}
	for _, l := range network.layers {
		s.waiting = append(s.waiting, Tensor{Columns: columns, Channels: l.inputs})
		columns = positions(columns, l.Columns, l.Stride)
	}
	return s
}

// Push adds whole rows of input, and returns the rows of output that they complete, which are often none. The result is
// valid until the next call.
func (s *Stream) Push(rows []float32) *Tensor {
	for i := range s.waiting {
		in, l := &s.waiting[i], &s.network.layers[i]
		in.Values = append(in.Values, rows...)
		in.Rows = len(in.Values) / in.rowSize()
		l.forward(in, &s.out, i < len(s.waiting)-1)
		in.Values = slices.Delete(in.Values, 0, s.out.Rows*l.Stride*in.rowSize())
		rows = s.out.Values
	}
	return &s.out
}

// Clone returns a stream that goes on from the same place independently.
func (s *Stream) Clone() *Stream {
	clone := &Stream{network: s.network, waiting: slices.Clone(s.waiting)}
	for i := range clone.waiting {
		clone.waiting[i].Values = slices.Clone(clone.waiting[i].Values)
	}
	return clone
}
