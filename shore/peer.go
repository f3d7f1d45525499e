package shore

import (
	"slices"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	wakePoints  = 8
	wakeSpacing = 27  // metres, until there is a chart and its cells give the scale
	underWay    = 0.1 // m/s; any slower, and the course says nothing
)

// peer is what is known of one vehicle. One that is out of radio contact may be known only from its entries.
type peer struct {
	id        uint8
	heartbeat *record.Heartbeat // the latest
	wake      []orb.Point       // from heartbeats
	logged    []orb.Point       // the latest place in its entries, if there is one
	loggedAt  int
	dropout   *record.Dropout // the latest
	missed    bool            // the timeline has told of that, and not yet of its return
	expected  bool            // it was in contact when the operator chose this survey, and has not been heard on it yet
}

func (p *peer) hear(beat record.Heartbeat, chart *geo.Chart) {
	p.heartbeat, p.expected = &beat, false
	if !beat.Located {
		return
	}
	place, spacing := beat.Place, float64(wakeSpacing)
	if chart != nil {
		place, spacing = new(chart.Frame.ToLonLat(beat.Position)), chart.Size
	}
	// The last point follows the vehicle until it is far enough from the one before to be left behind.
	switch last := len(p.wake) - 1; {
	case last >= 0 && orbgeo.Distance(p.wake[last], *place) > 2*spacing:
		p.wake = p.wake[:0] // nobody knows how it got here
	case last >= 1 && orbgeo.Distance(p.wake[last], p.wake[last-1]) < spacing/3:
		p.wake = p.wake[:last]
	case len(p.wake) == wakePoints:
		p.wake = slices.Delete(p.wake, 0, 1)
	}
	p.wake = append(p.wake, *place)
}

func (p *peer) wasAt(place orb.Point, seconds int) {
	if seconds >= p.loggedAt {
		p.logged, p.loggedAt = []orb.Point{place}, seconds
	}
}

func (p *peer) dropOut(dropout record.Dropout, place orb.Point) {
	if p.dropout == nil || dropout.Time > p.dropout.Time {
		p.dropout, p.missed = &dropout, dropout.Cause != safety.Paused
	}
	p.wasAt(place, dropout.Time)
}

var sonarStates = map[sonar.Lapse]string{
	sonar.Sensing: "OK", sonar.Turning: "turning", sonar.OneSided: "one side", sonar.NoBottom: "no bottom", sonar.Silent: "silent",
	sonar.Standby: "standby",
}

func (v *Vehicle) read(beat *record.Heartbeat, chart *geo.Chart) {
	v.Condition, v.State = state(beat)
	v.Sonar, v.SonarFault = sonarStates[beat.Sonar], beat.Sonar != sonar.Sensing && beat.Sonar != sonar.Turning && beat.Sonar != sonar.Standby
	v.Reliability = new(beat.Battery.Reliability(0))
	if beat.Charge >= 0 {
		v.Battery = new(beat.Charge)
	}
	if chart != nil && beat.Velocity.Len() > underWay {
		v.Heading = new(chart.Frame.Bearing(beat.Velocity))
	}
}

func state(beat *record.Heartbeat) (Condition, string) {
	reason, unoccupied := beat.Cause.String(), Resting
	if beat.Action == safety.GoHome && beat.Velocity.Len() > underWay {
		reason, unoccupied = reason+", going home", Homing
	}
	switch {
	case beat.Cause.Fault(), slices.Contains([]safety.Cause{safety.TakenOver, safety.NoChart, safety.FenceChanged}, beat.Cause):
		return Trouble, reason
	case beat.Cause != safety.None:
		return unoccupied, reason
	case beat.State == care.Stopped:
		return Resting, "finished"
	case beat.State == care.Failed:
		return Trouble, "failed"
	case beat.State == care.Idle:
		return Working, "idle"
	case beat.State == care.Working:
		return Working, "searching"
	}
	return Working, "sharing out work"
}
