package synth

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

// Score is how the detector did on a pass, at one threshold.
type Score struct {
	Objects, Detected, FalseAlarms int
	SquareKilometres               float64
}

// matchRadius is how near an object a contact must be to count as finding it, in metres.
const matchRadius = 2.0

// Measure searches a pass once, and scores it at each of some rising thresholds.
func Measure(ctx context.Context, pass *Pass, thresholds ...float64) ([]Score, error) {
	findings, err := recording.Search(ctx, pass, recording.Options{Threshold: thresholds[0]})
	if err != nil {
		return nil, err
	}
	scores := make([]Score, len(thresholds))
	for i, threshold := range thresholds {
		score := Score{Objects: len(pass.Seabed.Objects), SquareKilometres: 2 * pass.Rig.Reach() * pass.Length / 1e6}
		found := map[int]bool{}
		for _, contact := range findings.Contacts {
			if contact.Confidence < threshold {
				break
			}
			at := pass.frame.ToLocal(contact.Frame.ToLonLat(contact.Position))
			object := slices.IndexFunc(pass.Seabed.Objects, func(o Object) bool { return o.Position.Dist(at) <= matchRadius })
			if object < 0 || found[object] { // a second contact on one object is a false alarm too
				score.FalseAlarms++
				continue
			}
			found[object] = true
			score.Detected++
		}
		scores[i] = score
	}
	return scores, nil
}

// WriteTable measures the detector over some km² of each kind of seabed, and writes a Markdown table.
func WriteTable(ctx context.Context, w io.Writer, squareKilometres float64, seed uint64) error {
	const mineSpacing = 20
	thresholds := []float64{0.4, 0.5, 0.6, 0.7}
	rig := UsualRig()
	length := squareKilometres * 1e6 / (2 * rig.Reach())
	mines := Mines(rig, length, mineSpacing, seed)
	fmt.Fprintf(w, "Synthetic side-scan: %g km² and %d mine-sized objects on each seabed, seed %d.\n", squareKilometres, len(mines), seed)
	fmt.Fprint(w, "Each entry is the share of objects detected / false alarms per km².\n\n")
	table := markdown.Table{{"Seabed (synthetic)"}}
	for _, threshold := range thresholds {
		table[0] = append(table[0], fmt.Sprintf("Threshold %g", threshold))
	}
	for _, scene := range []struct {
		name   string
		seabed Seabed
	}{
		{"Level sand", Seabed{}},
		{"Patches of mud and gravel, ±3 dB", Seabed{Patchiness: 2}},
		{"Ripples 4 cm high, 0.6 m apart", Seabed{RippleHeight: 0.04, RippleLength: 0.6}},
		{"Ripples 10 cm high, 1 m apart", Seabed{RippleHeight: 0.1, RippleLength: 1}},
		{"Ripples 20 cm high, 2 m apart", Seabed{RippleHeight: 0.2, RippleLength: 2}},
	} {
		scene.seabed.Objects = mines
		scores, err := Measure(ctx, NewPass(rig, scene.seabed, length, seed), thresholds...)
		if err != nil {
			return err
		}
		row := []string{scene.name}
		for _, s := range scores {
			row = append(row, fmt.Sprintf("%.0f%% / %.0f", 100*float64(s.Detected)/float64(max(s.Objects, 1)), float64(s.FalseAlarms)/s.SquareKilometres))
		}
		table.Add(row...)
	}
	_, err := fmt.Fprint(w, table)
	return err
}
