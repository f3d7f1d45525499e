// Package sitl simulates a fleet at work. Each vehicle has the same core as a real one, and everything round the
// core is a model. Time is virtual, and the same Scenario always gives the same result.
//
// This package lays a Scenario out as a World, and runs it as a Simulation. The folders below it hold the rest:
//
//   - model has the parts of the world: hulls, the autopilot, the radio, sensors, lakes and faults.
//   - harness runs the same World with real autopilot firmware and real daemons, for shoal sitl.
//   - bench has the experiments behind the manual's figures, for shoal bench.
//   - live runs a Simulation in real time for a ground station, for shoal sim --live.
package sitl

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/depthgrid"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// Scenario is everything that decides a simulated survey.
type Scenario struct {
	Area     geo.Area
	Hidden   orb.MultiPolygon // obstacles that only the world knows
	Seabed   *depthgrid.Grid  // optional; the true depths, which only the world knows
	Depths   *depthgrid.Grid  // optional; the depths that the vehicles know beforehand
	Height   float64          // optional; that submersibles hold over the bed
	Settings companion.Settings
	Vehicles int
	Hull     hull.Kind
	Fits     []Fit // optional; how some vehicles differ from the rest

	Start     *orb.Point  // optional; inshore, in the biggest stretch of water
	Starts    []orb.Point // optional; each vehicle's own, in place of Start
	Range     float64     // of the range sensor; optional, two swaths
	Current   geo.Vec     // m/s east and north
	Endurance time.Duration
	Swap      time.Duration // for which a vehicle is switched off at home, to get a full battery; 0 if there are no spares
	Radio     radio.Model

	Traffic []shipping.Vessel // other vessels
	KeepOff float64           // from them, beyond half their length

	Targets      int
	Layout       sensor.Layout // optional; uniform
	TargetPlaces []orb.Point   // optional; in place of Targets
	Sensor       sensor.Model  // optional; ideal. Its Swath is the settings'
	Prior        prior.Map     // optional

	// RecordIn, if set, gives each vehicle a side-scan whose pings are drawn, searched by the real detector, and recorded
	// as XTF in this folder.
	RecordIn string

	Faults  fault.Schedule
	Retasks []Retask

	PositionNoise float64 // metres
	Seed          uint64
	AwaitStart    bool // the fleet waits for an operator to start it
	Untasked      bool // the vehicles have no area of their own, and wait for a station to send one
	Attended      bool // a ground station may be listening
	KeepJournals  bool // every journal also holds what other vehicles sent, as a reboot that is not in Faults needs
	ReportDate    bool // the autopilots report the date, as a ClockStep fault needs

	// Adjust, if set, may change each vehicle's mission before its core gets it. It is for experiments.
	Adjust func(*companion.Mission)
}

// Retask is the operator giving the fleet another area in place of the last, over the radio.
type Retask struct {
	At      time.Duration // from the start
	Area    geo.Area
	Station int // which of two stations sends it: 0 or 1
}

// NewScenario returns the default scenario on an area.
func NewScenario(area geo.Area) Scenario {
	link, _ := radio.Preset("sik")
	return Scenario{
		Area: area, Vehicles: 4, Hull: hull.Boat, Radio: link, Seed: 1, KeepOff: companion.DefaultKeepOff,
		Settings: companion.Settings{Swath: 30, Overlap: 0.1, Speed: 2, Standoff: 8, TurnRadius: 3, MinDepth: 1, Strategy: sharing.Name},
	}
}

// withDefaults fills in what is optional.
func (s Scenario) withDefaults() Scenario {
	s.Settings = s.Settings.WithDefaults()
	if s.Hull == hull.Ideal {
		s.Settings.TurnRadius = 0
	}
	if s.Range == 0 {
		s.Range = 2 * s.Settings.Swath
	}
	if s.Layout == "" {
		s.Layout = sensor.Uniform
	}
	s.Retasks = slices.SortedStableFunc(slices.Values(s.Retasks), func(a, b Retask) int { return cmp.Compare(a.At, b.At) })
	s.Sensor.Swath, s.Sensor.SideScan = s.Settings.Swath, s.Sensor.SideScan || s.Seabed != nil || s.RecordIn != ""
	if s.RecordIn != "" && s.Sensor.Given == nil {
		s.Sensor.Given = curve.Measured(s.Settings.Swath/2, sonar.DefaultThreshold)
	}
	s.Radio.Partitions = slices.Concat(s.Radio.Partitions, s.Faults.Partitions())
	return s
}

// Validate names the first thing that makes no sense, by its flag.
func (s Scenario) Validate() error {
	const mostTargets, longestSwap = 100_000, 1_000_000 * time.Second
	const mostHeight = 200
	switch {
	case s.Vehicles < 1 || s.Vehicles > care.LastVehicle:
		return fmt.Errorf("--vehicles is %d, and must be from 1 to %d", s.Vehicles, care.LastVehicle)
	case s.Swap < 0 || s.Swap > longestSwap:
		return fmt.Errorf("--swap is %g, and must be from 0 to %.0f", s.Swap.Seconds(), longestSwap.Seconds())
	case s.Height < 0 || s.Height > mostHeight:
		return fmt.Errorf("--height is %g, and must be from 0 to %d", s.Height, mostHeight)
	case s.Range < 0:
		return fmt.Errorf("--range is %g, and cannot be negative", s.Range)
	case s.Targets < 0 || s.Targets > mostTargets:
		return fmt.Errorf("--targets is %d, and must be from 0 to %d", s.Targets, mostTargets)
	case s.Untasked && len(s.Retasks) > 0:
		return errors.New("--retask changes the fleet's area, and with --untasked it has none")
	}
	known := func(flag string, id int) error {
		if id < 1 || id > s.Vehicles {
			return fmt.Errorf("%s names vehicle %d, and the fleet is vehicles 1 to %d", flag, id, s.Vehicles)
		}
		return nil
	}
	errs := []error{s.validateTraffic(), s.validatePings(), s.Settings.Validate(), s.validateFleet()}
	for _, fit := range s.Fits {
		for _, id := range fit.Vehicles {
			errs = append(errs, known("--fit", id))
		}
	}
	for _, f := range s.Faults {
		if flag, hasFlag := map[fault.Kind]string{fault.Death: "--fail", fault.Reboot: "--reboot"}[f.Kind]; hasFlag {
			errs = append(errs, known(flag, f.Vehicle))
		}
	}
	for _, partition := range s.Radio.Partitions {
		for _, id := range partition.IDs {
			errs = append(errs, known("--partition", int(id)))
		}
	}
	if s.Radio.Star && s.Vehicles > mesh.MaxLinks {
		errs = append(errs, fmt.Errorf("--radio star needs a radio ashore for each of %d vehicles, and a station takes at most %d", s.Vehicles, mesh.MaxLinks))
	}
	return cmp.Or(append(errs, s.Radio.Validate())...)
}

// validateVehicle checks what a Fit can change.
func (s Scenario) validateVehicle() error {
	if err := s.Settings.Validate(); err != nil {
		return err
	}
	switch {
	case s.Hull != hull.Ideal && s.Settings.TurnRadius == 0:
		return errors.New("--turn-radius is 0, which only --vehicle ideal can do")
	case s.Endurance < 0:
		return fmt.Errorf("--endurance is %g, and cannot be negative", s.Endurance.Seconds())
	case s.Current.Len() >= s.Settings.Speed:
		return fmt.Errorf("--current is %g m/s, and a vehicle at --speed %g could not steer in it", s.Current.Len(), s.Settings.Speed)
	}
	return s.validateSensor()
}

func (s Scenario) validateSensor() error {
	const mostFalseAlarms, mostError = 10_000, 100
	switch model := s.Sensor; {
	case model.Blind < 0 || model.Blind > s.Settings.Swath*mostBlind:
		return fmt.Errorf("--blind-strip is %g, and must be from 0 to %g with --swath %g", model.Blind, s.Settings.Swath*mostBlind, s.Settings.Swath)
	case model.Miss < 0 || model.Miss > 1:
		return fmt.Errorf("--miss is %g, and must be a fraction from 0 to 1", model.Miss)
	case model.Miss > 0 && model.Given != nil:
		return errors.New("--sonar-curve gives the chance of missing, so --miss must be 0")
	case model.FalseAlarms < 0 || model.FalseAlarms > mostFalseAlarms:
		return fmt.Errorf("--false-alarms is %g, and must be from 0 to %d", model.FalseAlarms, mostFalseAlarms)
	case model.Error < 0 || model.Error > mostError:
		return fmt.Errorf("--sensor-error is %g, and must be from 0 to %d", model.Error, mostError)
	case s.Layout == sensor.AsPrior && len(s.Prior) == 0:
		return errors.New("--layout prior needs --prior FILE")
	}
	return nil
}

// mostBlind is the widest blind strip, as a share of the swath, that leaves enough to lay lanes with.
const mostBlind = 0.6
