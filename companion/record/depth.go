package record

import (
	"encoding/binary"
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Soundings are the depths that one vehicle measured along its track.
type Soundings []coverage.Sounding

// Shallows are places that a vehicle has marked as too shallow to enter.
type Shallows []coverage.Spot

// depthUnit is the resolution of a stored depth, in metres.
const depthUnit = 0.05

// RoundDepth returns a depth as it is stored. It rounds down, which is the safe side for a hull.
func RoundDepth(metres float64) float64 { return float64(depthUnits(metres)) * depthUnit }

func depthUnits(metres float64) int64 { return int64(math.Floor(max(metres, 0)/depthUnit + 1e-6)) }

// A step between two bins takes one byte, which holds each of X and Y plus longestStep in four bits.
const longestStep = 7

func (s Soundings) encode(float64) (bodies [][]byte) {
	for len(s) > 0 {
		body := binary.AppendVarint(appendSpot([]byte{kindSoundings}, coverage.Spot(s[0].Bin)), depthUnits(s[0].Depth))
		used := 1
		for ; used < len(s); used++ {
			last, next := s[used-1], s[used]
			x, y := next.X-last.X, next.Y-last.Y
			longer := binary.AppendVarint(append(body, byte(x+longestStep)<<4|byte(y+longestStep)), depthUnits(next.Depth)-depthUnits(last.Depth))
			if max(x, -x, y, -y) > longestStep || len(longer) > mesh.MaxEntry {
				break
			}
			body = longer
		}
		bodies, s = append(bodies, body), s[used:]
	}
	return bodies
}

func (r *reader) soundings() (all Soundings) {
	const deepest = 12_000 / depthUnit
	bin, units := coverage.Bin(r.spotAfter(coverage.Spot{})), r.signed()
	for {
		r.failed = r.failed || units < 0 || units > deepest
		if all = append(all, coverage.Sounding{Bin: bin, Depth: float64(units) * depthUnit}); len(r.rest) == 0 {
			return all
		}
		step := int32(r.byte())
		bin, units = coverage.Bin{X: bin.X + step>>4 - longestStep, Y: bin.Y + step&15 - longestStep}, units+r.signed()
	}
}

func (s Shallows) encode(float64) [][]byte {
	bodies, _ := chain([]byte{kindShallows}, s, nil, false)
	return bodies
}

func (r *reader) shallows() (spots Shallows) {
	for spot := (coverage.Spot{}); len(r.rest) > 0; {
		spot = r.spotAfter(spot)
		spots = append(spots, spot)
	}
	return spots
}
