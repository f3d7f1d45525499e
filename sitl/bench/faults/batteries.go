package faults

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
)

// strongestTide is the most that a tide and a seed's steady current come to together, in m/s.
const strongestTide = 1.2

// drawTide gives some plans a tide that rises and falls again.
func (p *Plan) drawTide(d drawer, horizon float64) {
	if s := &p.Scenario; d.chance(0.2) {
		from := d.seconds(0, horizon/2)
		s.Faults = append(s.Faults, fault.Fault{
			Kind: fault.Tide, From: from, To: from + d.seconds(300, 900), Offset: d.vector(0.4, strongestTide-s.Current.Len()),
		})
	}
}

// drawBatteries gives some plans short batteries, a crew that changes them, and faults in both.
func (p *Plan) drawBatteries(d drawer, horizon float64) {
	s := &p.Scenario
	if !d.chance(0.3) {
		return
	}
	s.Swap, s.Endurance = d.seconds(10, 90), ampleEndurance(*s)
	for i, f := range s.Faults { // any jump may now begin while the vehicle is switched off, and so go unseen
		s.Faults[i].Flagged = f.Kind == fault.Jump
	}
	for id := 1; id <= s.Vehicles; id++ {
		// A battery that lasts for the whole of so small a lake would never be changed.
		if d.chance(0.7) {
			s.Faults = append(s.Faults, fault.Fault{Kind: fault.ChargeLoss, Vehicle: id, Share: d.between(0.5, 0.8)})
		}
	}
	for range d.IntN(4) {
		f := fault.Fault{Kind: fault.ChargeLoss + fault.Kind(d.IntN(4)), Vehicle: 1 + d.IntN(s.Vehicles), From: d.seconds(1, horizon)}
		switch f.To = f.From; f.Kind {
		case fault.ChargeLoss:
			f.Share = d.between(0.1, 1)
		case fault.WeakBattery:
			f.Share = d.between(0.1, 0.3)
		case fault.GaugeError:
			if f.Share = d.between(0.01, 0.06); d.chance(0.5) {
				f.Share = 1
			}
		case fault.LateSwap:
			f.Delay = d.seconds(30, 400)
		}
		s.Faults = append(s.Faults, f)
	}
}

// ampleEndurance returns an endurance that keeps all the water in range, even with a weak battery in the tide.
func ampleEndurance(s sitl.Scenario) time.Duration {
	const margin = 1.6
	if slices.ContainsFunc(s.Faults, func(f fault.Fault) bool { return f.Kind == fault.Tide }) {
		s.Current = geo.Vec{X: strongestTide}
	}
	s.Swap, s.Retasks = time.Second, nil
	for s.Endurance = 200 * time.Second; ; s.Endurance += s.Endurance / 4 {
		if world, err := sitl.NewWorld(s); err != nil || world.TooFar() == 0 {
			return time.Duration(margin * float64(s.Endurance)).Round(time.Second)
		}
	}
}

// batteryCheck holds each vehicle to getting home before its battery is flat.
type batteryCheck struct {
	verdict *verdict
	sim     *sitl.Simulation
	barred  func(*sitl.Vehicle) bool // the vehicle has no way home
	judged  []bool                   // by vehicle
}

func (b *batteryCheck) observe(v *sitl.Vehicle, ashore bool) {
	if v.Lost != sitl.RanFlat || b.judged[v.ID-1] {
		return
	}
	b.judged[v.ID-1] = true
	switch {
	case b.couldNotKnow(v):
		b.verdict.excused[batteryFailed] = true
	case ashore || b.barred(v):
		b.verdict.excused[barredFromHome] = true
	default:
		b.verdict.fail(neverFlat, "vehicle %d ran flat at %s", v.ID, place(v.Last))
	}
}

// couldNotKnow tells whether the battery lost charge at a stroke during its last sortie, or weakened behind a stuck gauge,
// or the vehicle forgot what would have brought it home: where that was, or the drain that a stuck gauge had hidden.
func (b *batteryCheck) couldNotKnow(v *sitl.Vehicle) bool {
	since := v.Sorties[len(v.Sorties)-1].From
	had := func(from time.Duration, match func(fault.Fault) bool) bool {
		return slices.ContainsFunc(b.sim.Faults, func(f fault.Fault) bool {
			return f.Vehicle == v.ID && f.To >= from && f.From > 0 && f.From <= v.LostAt && match(f)
		})
	}
	stuck := had(since, func(f fault.Fault) bool { return f.Kind == fault.GaugeError && f.Share == 1 })
	return had(since, func(f fault.Fault) bool {
		return f.Kind == fault.ChargeLoss || stuck && (f.Kind == fault.Reboot || f.Kind == fault.WeakBattery)
	}) ||
		had(0, func(f fault.Fault) bool { return f.LosesJournal })
}
