package main

import (
	"cmp"
	"math"

	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar"
)

// toWire keeps a ping's echoes. Positions and targets belong to the place where the recording was made.
func toWire(ping sonar.Ping) *pluginv1.Ping {
	wire := &pluginv1.Ping{}
	switch {
	case ping.SideScan != nil:
		s := *ping.SideScan
		if s.GroundRange {
			s = toSlantRange(s)
		}
		wire.SideScan = &pluginv1.SideScan{Port: traceToWire(s.Port), Starboard: traceToWire(s.Starboard), Altitude: s.Altitude}
	case ping.Sounding != nil:
		s := ping.Sounding
		wire.Sounding = &pluginv1.Sounding{Range: s.Range, Confidence: &s.Confidence, MinRange: s.MinRange}
	case ping.Sector != nil:
		wire.Sector = &pluginv1.Sector{Bearing: ping.Sector.Bearing, Trace: traceToWire(ping.Sector.Trace)}
	}
	return wire
}

func traceToWire(trace sonar.Trace) *pluginv1.Trace {
	if len(trace.Samples) == 0 {
		return nil
	}
	return &pluginv1.Trace{Start: trace.Start, End: trace.End, Samples: trace.Samples}
}

// toSlantRange undoes a correction to ground range, because the contract carries slant ranges only. Where the recording
// gives no altitude one is assumed, which changes the heights of objects but not their places.
func toSlantRange(scan sonar.SideScan) sonar.SideScan {
	altitude := cmp.Or(scan.Altitude, max(scan.Port.End, scan.Starboard.End)/10)
	convert := func(ground sonar.Trace) sonar.Trace {
		const finer = 2 // so that no sample is skipped, except close to the track
		slant := sonar.Trace{End: math.Hypot(ground.End, altitude), Samples: make([]float32, finer*len(ground.Samples))}
		count := float64(len(ground.Samples))
		for i := range slant.Samples {
			distance := slant.End * (float64(i) + 0.5) / (finer * count)
			across := math.Sqrt(distance*distance - altitude*altitude) // NaN in the water column, which stays silent
			if at := (across - ground.Start) / (ground.End - ground.Start) * count; at >= 0 && at < count {
				slant.Samples[i] = ground.Samples[int(at)]
			}
		}
		return slant
	}
	return sonar.SideScan{Port: convert(scan.Port), Starboard: convert(scan.Starboard), Altitude: altitude}
}
