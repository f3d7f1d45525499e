package convnet

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func noise(random *rand.Rand, size int) []float32 {
	values := make([]float32, size)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

func smallNetwork(random *rand.Rand) *Network {
	network := New(2, []Shape{{4, 4, 2, 16}, {3, 3, 2, 32}, {1, 3, 1, 16}})
	network.Randomise(random)
	return network
}

func TestBothMultiplicationsFollowTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		rows, columns, cStep := 1+random.IntN(9), 16*(1+random.IntN(3)), 16*random.IntN(4)
		at := layout{random.IntN(9), 1 + random.IntN(3), random.IntN(50), 1 + random.IntN(120), random.IntN(4)}
		a, b, want := noise(random, 600), noise(random, at.runs*at.run*columns), noise(random, (rows-1)*cStep+columns)
		for range 100 {
			a[random.IntN(len(a))] = 0
		}
		fast, portable := slices.Clone(want), slices.Clone(want)
		for row := range rows {
			for k := range at.runs * at.run {
				for column := range columns {
					want[row*cStep+column] += a[row*at.rowStep+k/at.run*at.runStep+k%at.run*at.step] * b[k*columns+column]
				}
			}
		}
		multiply(fast, cStep, a, at, rows, b, columns)
		multiplyPortably(portable, cStep, a, at, rows, b, columns)
		require.InDeltaSlice(t, want, fast, 1e-3)
		require.InDeltaSlice(t, want, portable, 1e-3)
	}
}

func TestAWindowOfInputMakesOnePixelOfOutput(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	network := smallNetwork(random)
	rows, columns, stride := network.Window()
	out := NewTrainer(network).Forward(&Tensor{rows, columns + stride, 2, noise(random, rows*(columns+stride)*2)})
	require.Equal(t, []int{1, 2}, []int{out.Rows, out.Columns})
}

func TestAStreamAndItsCloneAgreeWithTheWholePicture(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	network, picture := smallNetwork(random), Tensor{31, 27, 2, noise(random, 31*27*2)}
	want := NewTrainer(network).Forward(&picture).Values
	stream := NewStream(network, picture.Columns)
	var got []float32
	for row := range picture.Rows {
		rest := picture.Values[row*picture.rowSize():]
		require.InDeltaSlice(t, want[len(got):], stream.Clone().Push(rest).Values, 1e-4)
		got = append(got, stream.Push(rest[:picture.rowSize()]).Values...)
	}
	require.InDeltaSlice(t, want, got, 1e-4)
}

func TestTheGradientMatchesFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	network, picture := smallNetwork(random), Tensor{13, 21, 2, noise(random, 13*21*2)}
	trainer := NewTrainer(network)
	slopes := *trainer.Forward(&picture)
	slopes.Values = noise(random, len(slopes.Values))
	trainer.Backward(&slopes)
	lossWith := func(i int, change float32) (sum float64) {
		network.Parameters[i] += change
		defer func() { network.Parameters[i] -= change }()
		for j, v := range trainer.Forward(&picture).Values {
			sum += float64(v * slopes.Values[j])
		}
		return sum
	}
	const change = 1e-3
	wrong, size := 0.0, 0.0
	for i := 0; i < len(network.Parameters); i += 7 {
		want := (lossWith(i, change) - lossWith(i, -change)) / (2 * change)
		miss := want - float64(trainer.gradient.Parameters[i])
		wrong, size = wrong+miss*miss, size+want*want
	}
	require.Less(t, wrong, size/500, "a few differences straddle a rectifier's corner, so the errors are pooled")
}

func TestMuonMovesEquallyFarAlongStrongAndWeakDirections(t *testing.T) {
	const rows, columns = 64, 16
	gradient := make([]float32, rows*columns)
	for i := range columns {
		gradient[i*columns+i] = float32(1 + 3*i)
	}
	direction := newMuon(rows, columns).direction(gradient)
	for i := range columns {
		require.InEpsilon(t, 0.2*8, direction[i*columns+i], 0.35, i)
	}
}

func TestTrainingFitsAnExample(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 1))
	trainer, picture, want := NewTrainer(smallNetwork(random)), Tensor{8, 16, 2, noise(random, 8*16*2)}, noise(random, 16)
	for step := range 200 {
		out := trainer.Forward(&picture)
		for i := range want {
			out.Values[i] -= want[i]
		}
		trainer.Backward(out)
		trainer.Step(3e-3*(1-float64(step)/200), 0)
	}
	require.InDeltaSlice(t, want, trainer.Forward(&picture).Values, 0.05)
}
