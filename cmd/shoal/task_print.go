package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/plan"
	"github.com/shoal-fleet/shoal/shore/station"
)

func printTask(w io.Writer, task station.Task, status shore.Status) {
	if status.Task == nil {
		fmt.Fprintln(w, "There is no task yet. Send one with: shoal task send AREA")
		return
	}
	progress := "%.1f%% of %s searched"
	if status.Standard {
		progress = "%.1f%% of the way to the standard in %s"
	}
	fmt.Fprintf(w, "%s, version %d: %s, "+progress+"\n", surveyText(task.Plan.Name), task.Version, status.Phase, math.Floor(1000*status.Searched)/10, hectares(status.Water))
	fmt.Fprintf(w, "Stand-off %g m, overlap %g, zones in the prior %d\n", task.Plan.Standoff, task.Plan.Overlap, task.PriorZones)
	if task.Plan.Detection != nil {
		fmt.Fprintf(w, "Chance of detection %g\n", *task.Plan.Detection)
	}
	for i, zone := range task.Plan.Zones {
		fmt.Fprintf(w, "  zone %d: chance of detection %g around %s\n", i+1, zone.Detection, position.DegreesMinutes(zone.Points.Bound().Center()))
	}
	for _, role := range []plan.Role{plan.Fence, plan.Region, plan.KeepOut, plan.Afresh} {
		for i, shape := range task.Plan.WithRole(role) {
			water, _ := shape.Water() // the station has checked it
			fmt.Fprintf(w, "  %s %d: %s around %s\n", role, i+1, hectares(geo.SquareMetres(water)), position.DegreesMinutes(shape.Points.Bound().Center()))
		}
	}
	for _, group := range []struct {
		label    string
		vehicles []int
	}{
		{"Held by", status.Task.Held}, {"Not yet held by", status.Task.Awaited},
		{"Partly outside the autopilot's fence of", status.Task.Limited}, {"Of no use to", status.Task.Refused},
	} {
		if len(group.vehicles) > 0 {
			fmt.Fprintf(w, "%s %s.\n", group.label, vehiclesText(group.vehicles))
		}
	}
	printBatteries(w, status)
	for _, alert := range status.Alerts {
		fmt.Fprintln(w, alert)
	}
}

func printEstimate(w io.Writer, estimate station.Estimate) {
	fmt.Fprintf(w, "%s to search, of %s, in about %.0f min\n", hectares(estimate.Left), hectares(estimate.Water), math.Ceil(estimate.Time/60))
	if estimate.Batteries > 0 {
		fmt.Fprintf(w, "Fresh batteries needed: about %d.\n", estimate.Batteries)
	}
	if estimate.Vehicles == 0 {
		fmt.Fprintln(w, "No vehicle has told its position, so that is the time for one.")
	}
	for _, share := range estimate.Shares {
		fmt.Fprintf(w, "  vehicle %d: %s\n", share.Vehicle, hectares(share.Area))
	}
	if estimate.Unreachable >= 50 { // any less would print as nothing
		fmt.Fprintf(w, "  out of reach: %s\n", hectares(estimate.Unreachable))
	}
	fmt.Fprintf(w, "It would take %d bytes and about %.0f s on the radio. Nothing was sent.\n", estimate.Bytes, math.Ceil(estimate.Delivery))
}

func printSurveys(w io.Writer, surveys []shore.Listed) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tLAST USED\tVERSION\tAREA\tNAME")
	for _, survey := range surveys {
		used := "earlier"
		if survey.Current {
			used = "in force"
		} else if !survey.Written.IsZero() {
			used = survey.Written.Local().Format(time.DateTime)
		}
		fmt.Fprintf(table, "%s\t%s\t%d\t%s\t%s\n", survey.ID, used, survey.Version, hectares(survey.Area), surveyText(survey.Name))
	}
	return table.Flush()
}

func hectares(squareMetres float64) string { return fmt.Sprintf("%.2f ha", squareMetres/1e4) }

// surveyText quotes a survey's name, which is a user's own text.
func surveyText(name string) string {
	if name == "" {
		return "(unnamed)"
	}
	return strconv.Quote(name)
}

// vehiclesText is "" for none.
func vehiclesText(ids []int) string {
	if len(ids) == 0 {
		return ""
	}
	return fleetstate.NameVehicles(ids)
}
