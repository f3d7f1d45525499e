package results

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Describe returns a few lines for the terminal.
func (s *Survey) Describe() string {
	var text strings.Builder
	row := func(label, format string, values ...any) {
		fmt.Fprintf(&text, "  %-13s%s\n", label, printable(fmt.Sprintf(format, values...)))
	}
	summary := s.Summary
	fmt.Fprintf(&text, "%s: survey %s\n", printable(s.title()), s.verdict())
	row("Searched", "%s of %s", percent(summary.CoverageRatio), area(summary.Water))
	if s.Detection != nil {
		row("Clearance", "%s", s.describeClearance())
	}
	if summary.Bound > 0 {
		row("Time", "%s (lanes with no turns or trips would take %s)", duration(summary.CoverageTime), duration(summary.Limit()))
	} else {
		row("Time", "%s", duration(summary.CoverageTime))
	}
	row("Vehicles", "%d%s", len(s.vehicleIDs()), s.describeFailures())
	if summary.ClosestApproach != nil {
		row("Vessels", "%d (closest approach %s)", len(s.Vessels), distance(*summary.ClosestApproach))
	}
	if s.batteryChanges() > 0 {
		row("Sorties", "%s", s.describeSorties())
	}
	row("Games", "%s", s.describeGames())
	if summary.TargetsTotal > 0 {
		row("Contacts", "%d (%d of %d targets found)", len(s.Contacts), summary.TargetsFound, summary.TargetsTotal)
	} else {
		row("Contacts", "%d", len(s.Contacts))
	}
	label := "Not searched"
	for _, total := range s.gapTotals() {
		row(label, "%s %s", area(total.Area), total.Phrase)
		label = ""
	}
	for _, note := range summary.Notes {
		row("Note", "%s", note)
	}
	return text.String()
}

func (s *Survey) title() string {
	if strings.TrimSpace(s.Name) == "" {
		return "Unnamed area"
	}
	return s.Name
}

func (s *Survey) verdict() string {
	if s.Summary.Complete {
		return "complete"
	}
	return "incomplete"
}

func (s *Survey) describeFailures() string {
	const mostNamed = 4
	if len(s.Failures) == 0 {
		return ""
	}
	if len(s.Failures) > mostNamed {
		return fmt.Sprintf(" (%d dropouts)", len(s.Failures))
	}
	each := make([]string, len(s.Failures))
	for i, failure := range s.Failures {
		each[i] = fmt.Sprintf("vehicle %d at %s, %s", failure.Vehicle, duration(failure.Time), cmp.Or(failure.Cause, "cause unknown"))
	}
	return " (dropped out: " + strings.Join(each, "; ") + ")"
}

func (s *Survey) describeGames() string {
	var kinds []string
	counts := map[string]int{}
	for _, game := range s.Summary.Games {
		if counts[game.Kind]++; counts[game.Kind] == 1 {
			kinds = append(kinds, game.Kind)
		}
	}
	if len(kinds) == 0 {
		return "none"
	}
	for i, kind := range kinds {
		kinds[i] = fmt.Sprintf("%d %s", counts[kind], kind)
	}
	return strings.Join(kinds, ", ")
}

// printable keeps a name from a file from moving the terminal's cursor.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// percent rounds down, so that it never claims water that was not searched.
func percent(ratio float64) string {
	return strconv.FormatFloat(math.Floor(ratio*1e4+1e-9)/100, 'f', 2, 64) + "%"
}

func area(squareMetres float64) string {
	switch {
	case squareMetres >= 1e6:
		return fmt.Sprintf("%.2f km²", squareMetres/1e6)
	case squareMetres >= 1e4:
		return fmt.Sprintf("%.1f ha", squareMetres/1e4)
	case squareMetres >= 10:
		return fmt.Sprintf("%.0f m²", squareMetres)
	}
	return fmt.Sprintf("%.1f m²", squareMetres)
}

func distance(metres float64) string {
	if metres >= 1000 {
		return fmt.Sprintf("%.1f km", metres/1000)
	}
	return fmt.Sprintf("%.0f m", metres)
}

func duration(seconds float64) string {
	whole := int64(math.Round(seconds))
	switch {
	case whole >= 3600:
		return fmt.Sprintf("%d h %02d min", whole/3600, whole/60%60)
	case whole >= 60:
		return fmt.Sprintf("%d min %02d s", whole/60, whole%60)
	}
	return fmt.Sprintf("%d s", whole)
}

func clock(seconds float64) string {
	whole := int64(math.Max(seconds, 0))
	return fmt.Sprintf("%d:%02d:%02d", whole/3600, whole/60%60, whole%60)
}
