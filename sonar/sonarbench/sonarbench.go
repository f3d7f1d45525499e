// Package sonarbench measures the side-scan detector on synthetic seabeds, and writes a recording to try it on.
package sonarbench

import (
	"context"
	"fmt"
	"io"

	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
)

// WriteExample writes, as XTF, a pass of 120 m over five mines on rippled sand.
func WriteExample(w io.Writer, seed uint64) error { return synth.Example(seed).WriteXTF(w) }

// WriteTable measures the detector over some km² of each kind of seabed, and writes a Markdown table.
func WriteTable(ctx context.Context, w io.Writer, squareKilometres float64, seed uint64) error {
	const mineSpacing = 20
	thresholds := []float64{0.4, 0.5, 0.6, 0.7}
	rig := synth.UsualRig()
	length := squareKilometres * 1e6 / (2 * rig.Reach())
	mines := synth.Mines(rig, length, mineSpacing, seed)
	fmt.Fprintf(w, "Synthetic side-scan: %g km² and %d mine-sized objects on each seabed, seed %d.\n", squareKilometres, len(mines), seed)
	fmt.Fprint(w, "Each entry is the share of objects detected / false alarms per km².\n\n")
	table := markdown.Table{{"Seabed (synthetic)"}}
	for _, threshold := range thresholds {
		table[0] = append(table[0], fmt.Sprintf("Threshold %g", threshold))
	}
	for _, scene := range []struct {
		name   string
		seabed synth.Seabed
	}{
		{"Level sand", synth.Seabed{}},
		{"Patches of mud and gravel, ±3 dB", synth.Seabed{Patchiness: 2}},
		{"Ripples 4 cm high, 0.6 m apart", synth.Seabed{RippleHeight: 0.04, RippleLength: 0.6}},
		{"Ripples 10 cm high, 1 m apart", synth.Seabed{RippleHeight: 0.1, RippleLength: 1}},
		{"Ripples 20 cm high, 2 m apart", synth.Seabed{RippleHeight: 0.2, RippleLength: 2}},
	} {
		scene.seabed.Objects = mines
		scores, err := synth.Measure(ctx, synth.NewPass(rig, scene.seabed, length, seed), thresholds...)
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
