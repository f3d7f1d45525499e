// Package recognise finds mine-sized objects in side-scan imagery with a small trained network.
//
// The network is fully convolutional. It looks at a window of 40 by 56 pixels, at every eighth pixel each way, and gives
// a score for there being an object near the window's centre, and the object's offset from there. Command train makes the
// weights that are built in, from the pictures of Santos and others (2024, doi 10.1016/j.dib.2024.110132, CC BY 4.0).
package recognise

import (
	_ "embed"
	"encoding/binary"
	"fmt"
	"math"
	"sync"

	"github.com/shoal-fleet/shoal/sonar/internal/convnet"
)

// Inputs is the number of the network's input channels, which Encode fills.
const Inputs = 2

// The network's output channels. The offsets are in strides.
const (
	Score = iota
	AlongOffset
	AcrossOffset
)

// Surest is the highest probability that is given. Even the clearest echoes are sometimes not labelled as objects.
const Surest = 0.95

// Model is a network, and the calibration that turns its scores into probabilities.
type Model struct {
	Network *convnet.Network
	Calibration
}

// Calibration is Platt's scaling: the log of the odds is linear in the score.
type Calibration struct{ Slope, Intercept float32 }

// Probability returns the chance that a peak with some score is an object.
func (c Calibration) Probability(score float32) float64 {
	return Surest / (1 + math.Exp(-float64(c.Slope*score+c.Intercept)))
}

// NewModel returns a model that has not been trained.
func NewModel() *Model {
	return &Model{Calibration: Calibration{Slope: 1}, Network: convnet.New(Inputs, []convnet.Shape{
		{Rows: 4, Columns: 4, Stride: 2, Outputs: 16},
		{Rows: 3, Columns: 3, Stride: 2, Outputs: 32},
		{Rows: 3, Columns: 3, Stride: 1, Outputs: 32},
		{Rows: 3, Columns: 3, Stride: 2, Outputs: 48},
		{Rows: 3, Columns: 3, Stride: 1, Outputs: 48},
		{Rows: 1, Columns: 3, Stride: 1, Outputs: 48},
		{Rows: 1, Columns: 1, Stride: 1, Outputs: 16},
	})}
}

//go:embed weights.bin
var weights []byte

var builtIn = sync.OnceValue(func() *Model {
	model, err := ParseModel(weights)
	if err != nil {
		panic(err)
	}
	return model
})

// BuiltIn returns the trained model, which must not be changed.
func BuiltIn() *Model { return builtIn() }

// MarshalBinary returns the calibration and then the network's parameters, as little-endian 32-bit floats.
func (m *Model) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, append([]float32{m.Slope, m.Intercept}, m.Network.Parameters...))
}

// ParseModel is the inverse of MarshalBinary.
func ParseModel(data []byte) (*Model, error) {
	m := NewModel()
	values := make([]float32, 2+len(m.Network.Parameters))
	if read, err := binary.Decode(data, binary.LittleEndian, values); err != nil || read != len(data) {
		return nil, fmt.Errorf("the weights have %d bytes, and this network needs %d", len(data), binary.Size(values))
	}
	m.Slope, m.Intercept = values[0], values[1]
	copy(m.Network.Parameters, values[2:])
	return m, nil
}

// Encode fills the input channels of a pixel that holds an echo. Those of any other pixel are zero. The level is the log
// of the echo's ratio to the background. It is squashed, because how black a shadow is depends mostly on the sonar.
func Encode(pixel []float32, level, steepness float32) {
	pixel[0], pixel[1] = 3*level/(1+float32(math.Abs(float64(level)))), 2*steepness
}

// Steepness is the sine of the angle at which sound meets a level bottom. It tells the network how long a shadow to
// expect, and where the bright bands beside the track are.
func Steepness(altitude, ground float64) float32 {
	return float32(altitude / math.Sqrt(altitude*altitude+ground*ground))
}
