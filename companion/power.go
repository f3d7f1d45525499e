package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/energy"
	"github.com/shoal-fleet/shoal/companion/internal/sortie"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// DefaultReserve is the fraction of a full charge that a vehicle plans to arrive home with.
const DefaultReserve = 0.1

// power joins the estimators of the current and of the battery, which outlast a mission.
type power struct {
	model   propulsion.Model // its current is east and north
	current *energy.Current
	battery *energy.Battery
}

func newPower(settings Settings, reserve float64, endurance time.Duration) *power {
	p := &power{battery: energy.NewBattery(reserve)}
	p.battery.Expect(endurance)
	p.useSettings(settings)
	return p
}

func (p *power) useSettings(settings Settings) {
	model := settings.Propulsion()
	if p.current == nil || model.TopSpeed != p.model.TopSpeed {
		p.current = energy.NewCurrent(model.TopSpeed)
	}
	p.model = model
}

// observe takes in the autopilot's state, given the last set-point, which is nil if none was sent.
func (p *power) observe(state *autopilot.State, setpoint *autopilot.Setpoint) {
	underWay := state.Control == autopilot.Engaged && setpoint != nil && setpoint.Speed > 0
	p.current.Observe(&state.Pose, underWay && !setpoint.Astern)
	p.model.Current = p.current.Velocity()
	load := 0.0
	if state.Armed {
		load = p.model.Load(geo.Vec{X: state.Pose.East, Y: state.Pose.North})
	}
	p.battery.Observe(state.Battery, load, underWay)
}

// on returns the model in a chart's frame.
func (p *power) on(chart *geo.Chart) propulsion.Model {
	model := p.model
	model.Current = chart.Frame.FromEastNorth(model.Current)
	return model
}

// currentShare returns the current as a share of the strongest that the vehicle can work in, or 0 if it is not
// known. Downstream a boat must outrun the water to steer, and upstream it needs some speed in hand.
func (p *power) currentShare() float64 {
	const workable = 0.85 // of the survey speed, which is never above the top speed
	if !p.current.Known() {
		return 0
	}
	return p.model.Current.Len() / (workable * p.model.Speed)
}

// Range returns how far by water from its home a vehicle will work, in metres, given its endurance and its reserve.
func Range(model propulsion.Model, endurance time.Duration, reserve float64) float64 {
	return float64(sortie.Range((1-reserve)*endurance.Seconds(), model.RoundTrip().Effort))
}
