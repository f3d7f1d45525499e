package main

import (
	"fmt"
	"io"

	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sonar"
)

// writeTables writes, as Markdown, how the detector did on each year when that year was left out of its training.
func writeTables(w io.Writer, years []*year, chances []chanceTable) error {
	scores := markdown.Table{{"Year left out", "Pictures", "Found at 0.5", "False a picture at 0.5", "Found at 1 false a picture", "The same, MILCO only"}}
	for _, y := range years {
		scores.Add(scoreRow(y.name, &y.trial)...)
	}
	all, fullyLabelled := pool(years)
	scores.Add(scoreRow("Fully labelled years", fullyLabelled)...)
	scores.Add(scoreRow("All", all)...)
	text := fmt.Sprintf("%v\n%v", scores, reliability(fullyLabelled))
	for _, c := range chances {
		text += fmt.Sprintf("\n%v", c.markdown())
	}
	_, err := io.WriteString(w, text)
	return err
}

func pool(years []*year) (all, fullyLabelled *trial) {
	all, fullyLabelled = &trial{}, &trial{}
	for _, y := range years {
		if all.join(&y.trial); !y.partlyLabelled {
			fullyLabelled.join(&y.trial)
		}
	}
	return all, fullyLabelled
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

func share(some, all int) string {
	if all == 0 {
		return "none"
	}
	return fmt.Sprintf("%.0f%% (%d of %d)", 100*float64(some)/float64(all), some, all)
}
