package live

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
)

const (
	// shownVertices keeps a fence quick to download and fit to edit. The survey keeps its area's full detail.
	shownVertices = 80
	// longestWarmUp bounds the wait for a fleet that cannot all hear each other.
	longestWarmUp = 30 * time.Second
)

// launch replaces the simulation with one of the scenario. If the scenario is refused, the old one goes on.
func (s *Session) launch(scenario sitl.Scenario) error {
	sim, err := sitl.New(scenario)
	if err != nil {
		return err
	}
	if err := s.Join(sim.StationConfig(shore.DefaultID, sitl.FleetKey(), sim.Seed)); err != nil {
		return err
	}
	sim.Network.AddStation(shore.DefaultID, sim.LaunchPoints[0], &s.Shared)
	for i, v := range sim.Fleet {
		s.ports[i].Attach(v.Pilot)
		v.Tap = s.tap(v.ID)
		if s.sim != nil && s.sim.Fleet[i].Lost != "" {
			sim.Inject(fault.Dies(v.ID, 0))
		}
	}
	s.scenario, s.sim = scenario, sim
	return s.warmUp()
}

// warmUp runs through the time in which the vehicles find each other, so that nobody has to wait for it.
func (s *Session) warmUp() error {
	unmet := func(v *sitl.Vehicle) bool {
		return v.Status().Peers < len(s.sim.Fleet)-1 || !v.Status().Heartbeat.Located
	}
	for s.sim.Now() < longestWarmUp && !s.sim.Started() && slices.ContainsFunc(s.sim.Fleet, unmet) {
		if err := s.sim.Step(); err != nil {
			return err
		}
	}
	return nil
}

// showArea gives every autopilot a fence for the ground station to draw.
func (s *Session) showArea() {
	fence, err := s.scenario.Area.FenceWithin(shownVertices)
	if err != nil {
		s.notify("the ground station will show no fence: " + err.Error())
	}
	s.showFence(fence)
}

func (s *Session) showFence(fence geo.Fence) {
	for _, port := range s.ports {
		port.ShowFence(fence)
	}
}

// fenceAcceptor returns what is done with a fence that is uploaded to one vehicle: it becomes the whole fleet's.
func (s *Session) fenceAcceptor(id int) func(geo.Fence) error {
	return func(fence geo.Fence) error {
		if len(fence.Zones) == 0 {
			s.ports[id-1].Say(groundstation.Warning, "No fence: the survey keeps its area")
			return nil
		}
		area, err := fence.Area()
		if err != nil {
			return err
		}
		scenario := s.scenario
		scenario.Area = area
		scenario.Area.Name = "Uploaded fence"
		if err := s.relaunch(scenario); err != nil {
			return err
		}
		s.showFence(fence)
		s.ports[id-1].Say(groundstation.Notice, "The whole simulated fleet takes this fence")
		s.notify(fmt.Sprintf("the uploaded fence is now the survey: %.1f ha", area.SurveyM2()/1e4))
		return nil
	}
}

// takeParameters gives the whole fleet a change that the operator made on one vehicle. If that leaves nothing
// to survey, it undoes the change. Either way the operator is then told the values in force.
func (s *Session) takeParameters() {
	change := s.change
	if change == nil {
		return
	}
	s.change = nil
	scenario, p := s.scenario, change.parameters
	scenario.Settings = scenario.Settings.WithParameters(p)
	if refusal := s.relaunch(scenario); refusal != nil {
		s.ports[change.vehicle-1].Say(groundstation.Warning, "Shoal: parameter refused: "+refusal.Error())
		s.sim.Inject(fault.Fault{Kind: fault.Reboot, Vehicle: change.vehicle}) // its core comes back with the old settings
	} else {
		s.notify(fmt.Sprintf("the fleet now has swath %g m, overlap %g, speed %g m/s and stand-off %g m", p.Swath, p.Overlap, p.Speed, p.Standoff))
	}
	s.ground.requestParameters()
}

// relaunch keeps the launch point if the new survey allows it, and otherwise moves the fleet to its shore.
func (s *Session) relaunch(scenario sitl.Scenario) error {
	if s.sim.Started() || slices.ContainsFunc(s.sim.Fleet, func(v *sitl.Vehicle) bool { return v.Status().Started }) {
		return errors.New("the survey has started")
	}
	scenario.Start = new(s.sim.Ways.Chart.Frame.ToLonLat(s.sim.LaunchPoints[0]))
	if s.launch(scenario) == nil {
		return nil
	}
	scenario.Start = nil
	if err := s.launch(scenario); err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), "--", "")) // the operator has no flags
	}
	return nil
}

func (s *Session) notify(text string) {
	if s.options.Notify != nil {
		s.options.Notify(text)
	}
}
