package sitl

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// World is the truth that a fleet works in. Positions are in the chart's frame.
type World struct {
	Scenario
	Equipment    []Equipment         // of vehicles 1, 2, 3 and so on
	Ways         *coverage.Waterways // of the first area
	Truth        *geo.Chart          // its Shore is the real one: that of all the areas together, and of the hidden obstacles
	LaunchPoints []geo.Vec           // where each vehicle is launched
	TargetField  *sensor.Truth
	Shipping     *shipping.Fleet        // the other vessels
	Own          tasking.Own            // the survey of the area
	charts       *fleetstate.ChartCache // shared by every node, since each would derive the same
	priorGrid    *prior.Grid            // of Prior, on the last area
}

// Separate streams of randomness, so that changing one part of a scenario leaves the others as they were.
const (
	targetStream = iota + 1
	sensorStream
)

// NewWorld lays a scenario out. Any error is the scenario's fault, and names the flag to change.
func NewWorld(scenario Scenario) (*World, error) {
	if err := scenario.Validate(); err != nil {
		return nil, err
	}
	standards := slices.Clone(scenario.Area.Standards)
	for _, retask := range scenario.Retasks {
		standards = append(standards, retask.Area.Standards...)
	}
	if err := scenario.Settings.CheckStandard(scenario.withDefaults().Sensor.Curve(), standards); err != nil {
		return nil, err
	}
	scenario.Settings.CellSize = scenario.cellSize()
	w := &World{Scenario: scenario.withDefaults()}
	for id := 1; id <= scenario.Vehicles; id++ {
		w.Equipment = append(w.Equipment, scenario.equipmentOf(id))
	}
	var err error
	w.charts = &fleetstate.ChartCache{}
	if w.Ways, err = w.charts.Waterways(nil, w.Area, w.Area, w.Settings.Spec()); errors.Is(err, fleetstate.ErrAllStandoff) {
		return nil, w.errAllStandoff()
	} else if err != nil {
		return nil, err
	}
	chart := w.Ways.Chart
	w.Truth, w.Own = chart, tasking.OwnSurvey(chart)
	w.Shipping = shipping.NewFleet(&chart.Frame, w.Traffic)
	trueWays := w.Ways
	if len(w.Hidden) > 0 {
		if w.Truth, err = w.trueChart(chart); err != nil {
			return nil, fmt.Errorf("--hidden: %w", err)
		}
		trueWays = coverage.NewWaterways(w.Truth)
	}
	if w.Truth.WetCells() == 0 {
		return nil, w.errAllStandoff()
	}
	if err := w.checkDepths(); err != nil {
		return nil, err
	}
	if w.LaunchPoints, err = w.launchPoints(trueWays); err != nil {
		return nil, err
	}
	last, err := w.addRetasks()
	if err != nil {
		return nil, fmt.Errorf("--retask: %w", err)
	}
	if len(w.Retasks) > 0 { // the true water may have grown
		if err := w.checkDepths(); err != nil {
			return nil, err
		}
	}
	if w.priorGrid, err = w.Prior.On(last); err != nil {
		return nil, fmt.Errorf("--prior: %w", err)
	}
	return w, w.layTargets(last)
}

// addRetasks makes all the water of the later areas real, and returns the true chart of the last.
func (w *World) addRetasks() (last *geo.Chart, err error) {
	if len(w.Retasks) == 0 {
		return w.Truth, nil
	}
	fences := []orb.MultiPolygon{w.Area.Fence}
	for _, retask := range w.Retasks {
		if err := geo.CheckExtent(retask.Area.Fence.Bound().Union(w.Area.Fence.Bound())); err != nil {
			return nil, fmt.Errorf("with the first area, %w", err)
		}
		fences = append(fences, retask.Area.Fence)
	}
	chart := func(area geo.Area) (*geo.Chart, error) {
		charted, err := geo.NewChartIn(new(w.Ways.Chart.Reference()), area, w.Settings.Spec())
		if err != nil {
			return nil, err
		}
		return w.trueChart(charted)
	}
	water, err := polygon.Union(fences...)
	if err == nil && geo.SquareMetres(water) > geo.SquareMetres(w.Area.Fence)+1 {
		w.Truth, err = chart(geo.Area{Fence: water, Survey: water})
	}
	if err != nil {
		return nil, err
	}
	return chart(w.Retasks[len(w.Retasks)-1].Area)
}

func (w *World) errAllStandoff() error {
	return fmt.Errorf("no water is further than --standoff %g m from the shore", w.Settings.Standoff)
}

// trueChart cuts the hidden obstacles out of a chart.
func (w *World) trueChart(chart *geo.Chart) (*geo.Chart, error) {
	if len(w.Hidden) == 0 {
		return chart, nil
	}
	fence, fenceErr := polygon.Difference(chart.Area.Fence, w.Hidden)
	survey, surveyErr := polygon.Difference(chart.Area.Survey, w.Hidden)
	if err := errors.Join(fenceErr, surveyErr); err != nil {
		return nil, err
	}
	if len(survey) == 0 {
		return nil, errors.New("the obstacles cover all the water")
	}
	return chart.WithArea(geo.Area{Fence: fence, Survey: survey}), nil
}

func (w *World) layTargets(chart *geo.Chart) error {
	var field sensor.Field
	for _, place := range w.TargetPlaces {
		field.Targets = append(field.Targets, w.Truth.Frame.ToLocal(place))
	}
	if w.Targets > 0 && len(w.TargetPlaces) == 0 {
		box := geo.BoxOf()
		for _, ring := range chart.Region.Rings {
			box = box.With(geo.BoxOf(ring...).Min).With(geo.BoxOf(ring...).Max)
		}
		var err error
		water := sensor.Water{Min: box.Min, Max: box.Max, Holds: func(p geo.Vec) bool { return chart.Water.Has(p) && w.deepEnough(p) }}
		water.Likely = func(p geo.Vec) float64 { return w.priorGrid.Relative(chart.CellAt(p)) }
		if field, err = sensor.Scatter(w.Layout, w.Targets, water, rand.New(rand.NewPCG(w.Seed, targetStream))); err != nil {
			return fmt.Errorf("--targets: %w", err)
		}
	}
	w.TargetField = sensor.NewTruth(field)
	return nil
}

// NewSonar returns a vehicle's sonar.
func (w *World) NewSonar(id int) *sensor.Sensor {
	return sensor.New(w.Equipment[id-1].Sensor, w.TargetField, rand.New(rand.NewPCG(w.Seed, sensorStream+uint64(id)<<8)))
}

// NewRangeSensor returns a vehicle's range sensor.
func (w *World) NewRangeSensor(id int) *sensor.RangeSensor {
	return &sensor.RangeSensor{Shore: w.Truth.Shore, Range: w.Equipment[id-1].Range, HullRadius: w.Settings.HullRadius}
}

// BowAt returns the heading that points away from the nearest shore.
func (w *World) BowAt(position geo.Vec) geo.Vec {
	land, _ := w.Truth.Shore.Nearest(position, w.Truth.Margin()+4*w.Truth.Size)
	return position.Sub(land).Unit()
}

// StartDelay is how long an operator would wait for the vehicles to hear each other before pressing start.
func (w *World) StartDelay() time.Duration {
	const greetingBytes = 3000
	seconds := 12 + float64(w.Vehicles)*max(0.6, greetingBytes/w.Radio.SustainedRate())
	return time.Duration(seconds) * time.Second
}

// firstSelection returns the survey that a node is on when it has no journal.
func (w *World) firstSelection() record.Selection {
	if w.Untasked {
		return record.Selection{}
	}
	return record.Selection{Survey: w.Own.Survey}
}

// NewNetwork returns the fleet's radio network. A star has a station in it, since its vehicles hear each other only
// through one; a station that is added with the default id takes that one's place.
func (w *World) NewNetwork(key mesh.Key, stationSeed uint64) (*radio.Network, error) {
	network := radio.NewNetwork(w.Radio, w.Vehicles, w.Seed)
	if w.Radio.Star {
		hub, err := shore.New(w.StationConfig(shore.DefaultID, key, stationSeed))
		if err != nil {
			return nil, err
		}
		network.AddStation(shore.DefaultID, w.LaunchPoints[0], hub)
	}
	return network, nil
}

// StationConfig returns the configuration of a shore station that follows this survey.
func (w *World) StationConfig(id uint8, key mesh.Key, seed uint64) shore.Config {
	return shore.Config{
		ID: id, Key: key, Seed: seed, Links: w.Radio.StationLinks(w.Vehicles), Settings: w.resultSettings(), Charts: w.charts,
		Own: w.Own, Selection: w.firstSelection(), Journals: &shore.MemoryJournals{Own: w.Own, Seed: seed},
	}
}
