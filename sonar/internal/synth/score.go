package synth

import (
	"context"
	"slices"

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
