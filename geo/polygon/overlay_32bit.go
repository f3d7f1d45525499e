package polygon

import (
	"math"

	"github.com/peterstace/simplefeatures/geom"
)

// for32BitInts adapts an operation to CPUs whose int has 32 bits.
//
// The overlay merges nearby points on a grid 2^43 times finer than its largest coordinate, and numbers the squares
// with an int. Where that overflows, all points merge and the result is wrong. So the operands are moved to the
// origin, and one distant point is added, which coarsens the grid to 2^-30 of their size.
func for32BitInts(operation overlayOperation) overlayOperation {
	return func(a, b geom.Geometry) (geom.Geometry, error) {
		low, high, _ := a.Envelope().ExpandToIncludeEnvelope(b.Envelope()).MinMaxXYs()
		centre := low.Midpoint(high)
		_, exponent := math.Frexp(max(high.X-low.X, high.Y-low.Y) / 2)
		far := math.Ldexp(1, exponent+13)

		given := map[geom.XY]geom.XY{} // moving there and back may change a point's last bits
		there := func(p geom.XY) geom.XY {
			given[p.Sub(centre)] = p
			return p.Sub(centre)
		}
		padded := geom.NewGeometryCollection([]geom.Geometry{a.TransformXY(there), geom.XY{X: far, Y: far}.AsPoint().AsGeometry()})
		result, err := operation(padded.AsGeometry(), b.TransformXY(there))
		return result.TransformXY(func(p geom.XY) geom.XY {
			if original, known := given[p]; known {
				return original
			}
			return p.Add(centre)
		}), err
	}
}
