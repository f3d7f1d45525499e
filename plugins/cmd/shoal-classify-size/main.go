// Command shoal-classify-size is an example of a classifier plugin. It calls an object mine-like if it is
// the size of a mine. It has never been tried on mines: copy it as a start for a real classifier.
//
//	shoal run --classifier ./shoal-classify-size,shortest=0.3,longest=3
package main

import (
	"context"
	"fmt"

	"github.com/shoal-fleet/shoal/plugins"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

func main() {
	plugins.ServeClassifier("shoal-classify-size", open)
}

// bySize holds the range, in metres, of a mine's longest side.
type bySize struct{ shortest, longest float64 }

func open(options plugins.Options) (plugins.Classifier, error) {
	if err := options.Only("shortest", "longest"); err != nil {
		return nil, err
	}
	shortest, err := options.Float("shortest", 0.3)
	if err != nil {
		return nil, err
	}
	longest, err := options.Float("longest", 3)
	if err != nil {
		return nil, err
	}
	if shortest < 0 || longest <= shortest {
		return nil, fmt.Errorf("shortest=%g and longest=%g are not a range of lengths", shortest, longest)
	}
	return bySize{shortest, longest}, nil
}

// Classify rules out only what is far too large: sonar measures small things badly, and calling a mine
// harmless is the worse mistake.
func (c bySize) Classify(_ context.Context, detection *pluginv1.Detection) (*pluginv1.Verdict, error) {
	class := pluginv1.Class_CLASS_UNKNOWN
	switch side := max(detection.GetLength(), detection.GetWidth()); {
	case side > 2*c.longest:
		class = pluginv1.Class_CLASS_NON_MILCO
	case side > 0 && side >= c.shortest && side <= c.longest:
		class = pluginv1.Class_CLASS_MILCO
	}
	return &pluginv1.Verdict{Class: class}, nil
}
