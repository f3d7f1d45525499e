package main

import (
	"fmt"
	"io"

	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sonar"
)

// writeTables writes, as Markdown, how the detector did on each year when that year was left out of its training.
func writeTables(w io.Writer, years []*year) error {
	var all, fullyLabelled trial
	meanFound := 0.0
	scores := markdown.Table{{"Year left out", "Pictures", "Found at 0.5", "False a picture at 0.5", "Found at 1 false a picture", "The same, MILCO only"}}
	for _, y := range years {
		scores.Add(scoreRow(y.name, &y.trial)...)
		if all.join(&y.trial); !y.partlyLabelled {
			fullyLabelled.join(&y.trial)
		}
		meanFound += y.trial.chance(anyKind) / float64(len(years))
	}
	scores.Add(scoreRow("Fully labelled years", &fullyLabelled)...)
	scores.Add(scoreRow("All", &all)...)
	// One year has most of the objects, and must not set the level of the chances by itself.
	scale := meanFound / all.chance(anyKind)
	_, err := fmt.Fprintf(w, "%v\n%v\n%v\n%v\n%v", scores, reliability(&fullyLabelled),
		chances(&all, scale, "Share of the range", func(o outcome) float64 { return o.rangeShare }, 0, 0.2, 0.4, 0.6, 0.8, 1),
		chances(&all, scale, "Roughness (dB)", func(o outcome) float64 { return o.roughness }, 0, 1, 1.5, 2, 20),
		chances(&all, scale, "Altitude ÷ range", func(o outcome) float64 { return o.altitude }, 0, 0.11, 0.125, 1))
	return err
}

func anyKind(outcome) bool { return true }

func scoreRow(name string, t *trial) []string {
	mineLike := func(o outcome) bool { return o.mineLike }
	return []string{
		name, fmt.Sprint(t.pictures), share(t.found(sonar.DefaultThreshold, anyKind)), fmt.Sprintf("%.2f", t.falseAt(sonar.DefaultThreshold)),
		share(t.found(t.thresholdFor(1), anyKind)), share(t.found(t.thresholdFor(1), mineLike)),
	}
}

// reliability sets the contacts' confidence beside the share of them that were real.
func reliability(t *trial) markdown.Table {
	table := markdown.Table{{"Confidence"}, {"On a labelled object"}}
	for _, from := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
		right, all := 0, 0
		for _, c := range t.contacts {
			if c.confidence >= from && c.confidence < from+0.2 {
				if all++; c.real {
					right++
				}
			}
		}
		table[0], table[1] = append(table[0], fmt.Sprintf("%.1f to %.1f", from, min(from+0.2, 1))), append(table[1], share(right, all))
	}
	return table
}

// chances gives the share of objects found at the default threshold, between each pair of edges of some measure.
func chances(t *trial, scale float64, name string, measure func(outcome) float64, edges ...float64) markdown.Table {
	table := markdown.Table{{name}, {"Found at 0.5"}, {"Scaled to the mean of the years"}}
	for i, from := range edges[:len(edges)-1] {
		between := func(o outcome) bool { return measure(o) >= from && measure(o) < edges[i+1] }
		table[0] = append(table[0], fmt.Sprintf("%g to %g", from, edges[i+1]))
		table[1] = append(table[1], share(t.found(sonar.DefaultThreshold, between)))
		table[2] = append(table[2], fmt.Sprintf("%.2f", scale*t.chance(between)))
	}
	return table
}

func share(some, all int) string {
	if all == 0 {
		return "none"
	}
	return fmt.Sprintf("%.0f%% (%d of %d)", 100*float64(some)/float64(all), some, all)
}
