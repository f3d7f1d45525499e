package plugins

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Options are the key=value pairs that follow the plugin's path in Shoal's settings.
type Options map[string]string

// Only returns an error if there is an option other than those named, so that a misspelt one is noticed.
func (o Options) Only(names ...string) error {
	for _, name := range slices.Sorted(maps.Keys(o)) {
		switch {
		case len(names) == 0:
			return fmt.Errorf("no option %q: the plugin has none", name)
		case !slices.Contains(names, name):
			return fmt.Errorf("no option %q: the plugin has %s", name, strings.Join(names, ", "))
		}
	}
	return nil
}

// Float returns an option as a finite number, or fallback if it is absent.
func (o Options) Float(name string, fallback float64) (float64, error) {
	text, given := o[name]
	if !given {
		return fallback, nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("option %s is %q, which is not a number", name, text)
	}
	return value, nil
}
