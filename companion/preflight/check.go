package preflight

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/devices"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	heartbeatWait = 5 * time.Second
	answerWait    = 12 * time.Second // from the first heartbeat, for a position, a battery and the sonars
	fenceWait     = time.Minute      // a large fence over a slow link
	lowCharge     = 0.5
	largeError    = 0.1 // of the swath
)

// checker gathers what a vehicle says of itself.
type checker struct {
	settings *settings.Settings
	file     *geo.Area
	devices  *devices.Set
	driver   *autopilot.Driver
	state    *autopilot.State
	readings map[int]sonar.Reading // the latest, by source
	report   Report
}

// Check listens to the vehicle until it has heard enough, and judges it. An error means that a link, a sonar
// or the signing key could not be opened.
func Check(ctx context.Context, loaded settings.Loaded) (Report, error) {
	s, file := loaded.Settings, loaded.File
	equipment, err := devices.Open(s, loaded.Log)
	if err != nil {
		return nil, err
	}
	defer equipment.Close()
	equipment.Sonars.SetNeeded(true)
	driver := autopilot.New(autopilot.Config{System: uint8(s.System), Component: uint8(s.Component)})
	c := checker{settings: s, file: file, devices: equipment, driver: driver, state: driver.State(), readings: map[int]sonar.Reading{}}
	c.listen(ctx)
	if c.checkLink() && c.checkFirmware() {
		checkSigning(&c.report, s.SigningKey != "", &equipment.Senders)
		c.checkPosition()
		plan := c.plan()
		plan.Reach = c.checkFence()
		c.checkBattery()
		c.checkParameters(plan)
		checkRangefinder(&c.report, s, c.state)
	}
	checkSonars(&c.report, s.Sonar, equipment.Sonars.Streams, c.readings, c.state.Rangefinder)
	checkMesh(&c.report, s, equipment.Mesh, c.state.Family)
	checkDisk(&c.report, s)
	return c.report, nil
}

func (c *checker) listen(ctx context.Context) {
	var lastUnheard time.Duration
	for ctx.Err() == nil {
		arrived := c.devices.Next(ctx, c.state.System)
		now := arrived.Now
		for _, m := range arrived.Autopilot {
			c.driver.Handle(now, m)
		}
		for _, body := range c.driver.Flush(now) {
			_ = c.devices.Autopilot.Send(mavlink.Message{System: c.state.System, Component: c.state.Component, Body: body})
		}
		for _, reading := range c.devices.Sonars.Take(c.state) {
			if reading.State == sonar.Pinging {
				c.readings[reading.Source] = reading
			}
		}
		if c.state.System == 0 {
			lastUnheard = now
		}
		if c.heardEnough(now, now-lastUnheard) {
			return
		}
	}
}

func (c *checker) heardEnough(now, sinceHeartbeat time.Duration) bool {
	if !c.state.Alive || c.state.Unfit != "" {
		return now >= heartbeatWait
	}
	if c.state.Unanswering {
		return sinceHeartbeat >= answerWait
	}
	_, _, fenceKnown := c.driver.Fence()
	_, parametersRead := Parameters(c.driver, c.plan())
	answered := c.state.Pose.Good && c.state.Battery.Known && c.state.Version != "" && len(c.readings) == len(c.settings.Sonar)
	return sinceHeartbeat >= fenceWait ||
		parametersRead && (fenceKnown || c.state.FenceProblem != "") && (answered && fenceKnown || sinceHeartbeat >= answerWait)
}

func (c *checker) plan() Plan {
	return Plan{Speed: float64(c.settings.Speed), Standoff: float64(c.settings.Standoff)}
}

func (c *checker) checkLink() bool {
	switch {
	case c.state.System == 0:
		c.report.add(Unfit, "link", "%s", c.devices.Silence())
	case !c.state.Alive:
		c.report.add(Unfit, "link", "the autopilot at %s was heard, and then fell silent", c.devices.Autopilot.URL())
	case c.state.Unanswering:
		c.report.add(Unfit, "link", "%s", c.devices.Senders.WhyUnanswered())
	default:
		c.report.add(Fit, "link", "system %d at %s", c.state.System, c.devices.Autopilot.URL())
	}
	for _, advice := range c.devices.Senders.Advice() {
		c.report.add(Advice, "link", "%s", advice)
	}
	return c.state.Alive && !c.state.Unanswering
}

func (c *checker) checkFirmware() bool {
	if c.state.Unfit != "" {
		c.report.add(Unfit, "firmware", "%s", c.state.Unfit)
		return false
	}
	armed := "disarmed"
	if c.state.Armed {
		armed = "armed"
	}
	c.report.add(Fit, "firmware", "%s, in %s, %s", strings.TrimSpace(c.state.Firmware+" "+c.state.Version), c.state.Mode, armed)
	if c.state.Failsafe != "" {
		c.report.add(Unfit, "failsafe", "%s", c.state.Failsafe)
	}
	return true
}

func (c *checker) checkPosition() {
	pose := c.state.Pose
	place := fmt.Sprintf("%.6f, %.6f, within %.1f m", pose.Position.Lat(), pose.Position.Lon(), pose.Error)
	switch {
	case !pose.Good:
		c.report.add(Unfit, "position", "%s", pose.Problem)
	case pose.Error > largeError*float64(c.settings.Swath):
		c.report.add(Advice, "position", "%s: the swath is narrowed by that much on each side", place)
	default:
		c.report.add(Fit, "position", "%s", place)
	}
}

// checkFence returns how far the fence reaches from the vehicle, or 0 if that is unknown.
func (c *checker) checkFence() (reach float64) {
	fence, _, known := c.driver.Fence()
	if !known {
		c.report.add(Unfit, "fence", "%s", cmp.Or(c.state.FenceProblem, "the download did not finish"))
		return 0
	}
	chart, err := c.settings.Chart(fence, c.file)
	if err != nil {
		c.report.add(Unfit, "fence", "%v", err)
		return 0
	}
	size := fmt.Sprintf("%.3f km² to search, in %d cells", chart.Area.SurveyM2()/1e6, chart.WetCells())
	enabled, _ := c.driver.Param("FENCE_ENABLE")
	here := chart.Frame.ToLocal(c.state.Pose.Position)
	switch {
	case c.state.Pose.Good && !chart.Shore.Contains(here):
		c.report.add(Unfit, "fence", "%s, but the vehicle is outside it: launch within the fence", size)
	case len(fence.Zones) == 0 && enabled != 0:
		c.report.add(Unfit, "fence", "FENCE_ENABLE is set and no fence is stored, so it will not arm: upload the fence")
	case len(fence.Zones) == 0:
		c.report.add(Advice, "fence", "%s, from the file alone: upload the fence too, so that the autopilot guards it", size)
	default:
		c.report.add(Fit, "fence", "%s", size)
	}
	if !c.state.Pose.Good {
		return 0
	}
	return Reach(chart, c.state.Pose.Position)
}

func (c *checker) checkBattery() {
	battery, reserve := c.state.Battery, float64(c.settings.Reserve)
	switch {
	case !battery.Known:
		c.report.add(Advice, "battery", "no charge is reported, so Shoal cannot turn for home in time: set up the battery monitor and its capacity")
	case battery.Remaining <= reserve:
		c.report.add(Unfit, "battery", "%.0f%%, and the reserve is %.0f%%: charge it", 100*battery.Remaining, 100*reserve)
	case battery.Remaining < lowCharge:
		c.report.add(Advice, "battery", "only %.0f%%", 100*battery.Remaining)
	default:
		c.report.add(Fit, "battery", "%.0f%%", 100*battery.Remaining)
	}
}

func (c *checker) checkParameters(plan Plan) {
	report, done := Parameters(c.driver, plan)
	if !done || !slices.ContainsFunc(report, func(f Finding) bool { return f.Grade != Advice }) {
		c.report.add(Unfit, "parameters", "the autopilot did not answer requests for them")
		return
	}
	c.report = append(c.report, report...)
}
