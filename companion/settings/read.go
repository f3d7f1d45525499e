package settings

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/kelseyhightower/envconfig"
	"github.com/spf13/pflag"
)

const prefix = "SHOAL"

// declaration is what the Settings struct says of one setting.
type declaration struct {
	reflect.StructField
	flag, variable string
}

var wordBreak = regexp.MustCompile(`([a-z])([A-Z])`)

func declarations() []declaration {
	var all []declaration
	for field := range reflect.TypeFor[Settings]().Fields() {
		all = append(all, declaration{
			StructField: field,
			flag:        strings.ToLower(wordBreak.ReplaceAllString(field.Name, "$1-$2")),
			variable:    prefix + "_" + strings.ToUpper(wordBreak.ReplaceAllString(field.Name, "${1}_$2")),
		})
	}
	return all
}

func (d declaration) isList() bool { return d.Type.Kind() == reflect.Slice }

func (d declaration) isSwitch() bool { return d.Type.Kind() == reflect.Bool }

// allowed says in words what the range or choices tag permits.
func (d declaration) allowed() string {
	if choices := d.Tag.Get("choices"); choices != "" {
		return strings.ReplaceAll(choices, " ", ", ")
	}
	return strings.Replace(d.Tag.Get("range"), " ", " to ", 1)
}

func (d declaration) check(field reflect.Value) error {
	if choices := d.Tag.Get("choices"); choices != "" && !slices.Contains(strings.Fields(choices), field.String()) {
		return fmt.Errorf("%q is not one of %s", field.String(), d.allowed())
	}
	var least, most float64
	if n, _ := fmt.Sscan(d.Tag.Get("range"), &least, &most); n == 2 {
		if number := field.Convert(reflect.TypeFor[float64]()).Float(); number < least || number > most {
			return fmt.Errorf("%g is outside the range %s", number, d.allowed())
		}
	}
	return nil
}

// Reader reads the settings from their defaults, then the environment, then the command line.
type Reader struct {
	flags map[string]*flagText
}

// flagText keeps a flag's texts until the environment has been read.
type flagText struct {
	declaration
	given []string
}

func (f *flagText) Set(text string) error {
	f.given = append(f.given, text)
	return nil
}

func (f *flagText) String() string { return f.Tag.Get("default") }

func (f *flagText) Type() string {
	if f.isSwitch() {
		return "bool"
	}
	return f.Tag.Get("unit")
}

// AddFlags declares the flags with the given names, or all of them if none is named.
func AddFlags(flags *pflag.FlagSet, names ...string) *Reader {
	flags.SortFlags = false
	r := &Reader{flags: map[string]*flagText{}}
	for _, d := range declarations() {
		if len(names) > 0 && !slices.Contains(names, d.flag) {
			continue
		}
		help := d.Tag.Get("help")
		if d.Tag.Get("choices") != "" {
			help += ": " + d.allowed()
		}
		if d.isList() {
			help += " (repeatable)"
		}
		r.flags[d.flag] = &flagText{declaration: d}
		if flag := flags.VarPF(r.flags[d.flag], d.flag, "", help); d.isSwitch() {
			flag.NoOptDefVal = "true"
		}
	}
	return r
}

// Read returns the settings once the flags are parsed. An error names the flag or variable at fault.
func (r *Reader) Read() (*Settings, error) {
	s := new(Settings)
	if err := envconfig.Process(prefix, s); err != nil {
		if bad, ok := errors.AsType[*envconfig.ParseError](err); ok {
			return nil, fmt.Errorf("%s: %w", bad.KeyName, bad.Err)
		}
		return nil, err
	}
	for _, d := range declarations() {
		field, source := reflect.ValueOf(s).Elem().FieldByIndex(d.Index), d.variable
		var err error
		if flag := r.flags[d.flag]; flag != nil && len(flag.given) > 0 {
			source, err = "--"+d.flag, flag.apply(field)
		}
		if err == nil {
			err = d.check(field)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", source, err)
		}
	}
	return s, s.checkTogether()
}

// apply replaces what the environment gave, lists included.
func (f *flagText) apply(field reflect.Value) error {
	field.SetZero()
	set := field.Addr().Interface().(value).Set
	if items, ok := field.Addr().Interface().(list); ok {
		set = items.add
	}
	for _, text := range f.given {
		if text == "" && f.isList() {
			continue
		}
		if err := set(text); err != nil {
			return err
		}
	}
	return nil
}

// unknownVariables returns the SHOAL_* variables that are set but are no setting, which are likely misspelt.
func unknownVariables() []string {
	var names []string
	known := declarations()
	for _, pair := range os.Environ() {
		name, _, _ := strings.Cut(pair, "=")
		elsewhere := name == prefix+"_TOKEN" || strings.HasPrefix(name, prefix+"_TEST_") // the station's, and the tests'
		if strings.HasPrefix(name, prefix+"_") && !elsewhere &&
			!slices.ContainsFunc(known, func(d declaration) bool { return d.variable == name }) {
			names = append(names, name)
		}
	}
	return names
}
