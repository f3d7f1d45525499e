package main

import (
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar"
)

// toWire keeps a ping's echoes. Positions and targets belong to the place where the recording was made.
func toWire(ping sonar.Ping) *pluginv1.Ping {
	wire := &pluginv1.Ping{}
	switch {
	case ping.SideScan != nil:
		s := ping.SideScan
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
