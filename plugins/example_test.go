package plugins_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shoal-fleet/shoal/plugins"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

// byHeight calls an object mine-like if it stands high enough off the bottom.
type byHeight struct{ least float64 }

func (c byHeight) Classify(_ context.Context, detection *pluginv1.Detection) (*pluginv1.Verdict, error) {
	if detection.GetHeight() >= c.least {
		return &pluginv1.Verdict{Class: pluginv1.Class_CLASS_MILCO}, nil
	}
	return &pluginv1.Verdict{Class: pluginv1.Class_CLASS_UNKNOWN}, nil
}

func openByHeight(options plugins.Options) (plugins.Classifier, error) {
	if err := options.Only("least"); err != nil {
		return nil, err
	}
	least, err := options.Float("least", 0.3)
	return byHeight{least}, err
}

// A classifier, called as Shoal would call it after "--classifier ./by-height,least=0.4". The plugin's whole main
// function would be plugins.ServeClassifier("by-height", openByHeight).
func Example() {
	classifier, err := openByHeight(plugins.Options{"least": "0.4"})
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := classifier.Classify(context.Background(), &pluginv1.Detection{Length: 2, Height: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.GetClass())
	// Output: CLASS_MILCO
}
