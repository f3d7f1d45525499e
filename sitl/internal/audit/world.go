package audit

import "github.com/shoal-fleet/shoal/sitl"

// TruthOf returns what a simulated world's surveys are scored by.
func TruthOf(w *sitl.World) Truth {
	truth := Truth{Chart: w.Truth}
	for _, own := range w.Equipment {
		truth.Sonars = append(truth.Sonars, Sonar{own.Sensor.Swath, own.Sensor.Blind, own.Settings.Speed, own.Sensor.SideScan})
	}
	if w.Seabed != nil {
		truth.Depth = w.DepthAt
	}
	return truth
}
