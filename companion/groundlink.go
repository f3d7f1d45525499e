package companion

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/operator"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// controls is what a ground station may do to the core.
type controls interface {
	Order(order safety.Order, fleet bool) error
	CurrentSettings() Settings
	reconfigure(Settings) error
}

// groundLink joins the core to a MAVLink ground station, as that station's groundstation.Vehicle.
type groundLink struct {
	core         controls
	station      *groundstation.Station
	display      *operator.Display // nil while there is no chart
	reconfigured bool
}

func newGroundLink(core controls) *groundLink {
	g := &groundLink{core: core}
	g.station = groundstation.New(g)
	return g
}

// show replaces the survey that is displayed.
func (g *groundLink) show(display *operator.Display) {
	g.display = display
	g.station.SetMarkers(nil)
}

// receive takes in the operator's requests, by either route.
func (g *groundLink) receive(in *Input, state *autopilot.State) {
	g.station.SetAutopilot(state.System, state.Component, state.Alive)
	for _, m := range in.Ground {
		g.station.Receive(in.Now, groundstation.Direct, m)
	}
	for _, m := range in.Autopilot {
		g.station.Receive(in.Now, groundstation.Relayed, m)
	}
}

// send adds the step's answers and news to the output.
func (g *groundLink) send(now time.Duration, started bool, out *Output) {
	for _, event := range out.Events {
		if event.Brief != "" {
			g.station.Say(event.Kind.severity(), event.Brief)
		}
	}
	if g.display != nil {
		if g.display.ShowContacts(now, g.station); started {
			g.display.ShowProgress(now, g.station)
		}
	}
	direct, relayed := g.station.Flush(now)
	for _, m := range direct {
		out.Ground = append(out.Ground, m.Body)
	}
	for _, m := range relayed {
		out.Autopilot = append(out.Autopilot, m.Body)
	}
	out.Reconfigured, g.reconfigured = g.reconfigured, false
}

func (g *groundLink) Obey(command groundstation.Command) error {
	order := [...]safety.Order{
		groundstation.Start: safety.Start, groundstation.Pause: safety.Pause,
		groundstation.Resume: safety.Resume, groundstation.Return: safety.Return,
	}[command.Action]
	refusal := g.core.Order(order, command.Fleet)
	if refusal != nil && command.Fleet && !errors.Is(refusal, errNoMission) {
		return fmt.Errorf("%w (the order still went to the fleet)", refusal)
	}
	return refusal
}

func (g *groundLink) Parameters() groundstation.Parameters {
	return g.core.CurrentSettings().Parameters()
}

func (g *groundLink) Configure(p groundstation.Parameters) error {
	if err := g.core.reconfigure(g.core.CurrentSettings().WithParameters(p)); err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), "--"))
	}
	g.reconfigured = true
	return nil
}
