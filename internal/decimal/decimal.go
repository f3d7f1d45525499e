// Package decimal reads numbers as people type them, with a decimal point or a decimal comma.
package decimal

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Parse reads a finite number from a file in which a comma cannot separate thousands, such as a coordinate.
func Parse(text string) (float64, error) {
	plain := strings.Replace(strings.TrimSpace(text), ",", ".", 1)
	plain = strings.Replace(plain, "\u2212", "-", 1)
	value, err := strconv.ParseFloat(plain, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.ContainsAny(plain, "xX_") {
		return 0, fmt.Errorf("%.40q is not a number", text)
	}
	return value, nil
}

var thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// ParseSetting is Parse for a flag or a setting. It refuses "1,500", which means 1.5 to some and 1500 to others.
func ParseSetting(text string) (float64, error) {
	if text = strings.TrimSpace(text); thousands.MatchString(text) {
		return 0, fmt.Errorf("the comma in %q is ambiguous: write %s or %s",
			text, strings.Replace(text, ",", ".", 1), strings.Replace(text, ",", "", 1))
	}
	return Parse(text)
}

// Value is a float64 that reads itself with ParseSetting, as a pflag.Value and for envconfig.
type Value float64

// Flag sets *target to its default, and returns it as a flag's value:
//
//	flags.Var(decimal.Flag(&swath, 30), "swath", "width of the sonar's swath, in `metres`")
func Flag(target *float64, initial float64) *Value {
	*target = initial
	return (*Value)(target)
}

// Set implements pflag.Value.
func (v *Value) Set(text string) error {
	value, err := ParseSetting(text)
	if err == nil {
		*v = Value(value)
	}
	return err
}

// String implements pflag.Value.
func (v *Value) String() string { return strconv.FormatFloat(float64(*v), 'f', -1, 64) }

// Type implements pflag.Value.
func (*Value) Type() string { return "number" }
