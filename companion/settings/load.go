package settings

import (
	"cmp"
	"fmt"
	"io"
	"log/slog"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/geo/depthgrid"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
	"github.com/shoal-fleet/shoal/sonar/live"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// Loaded is the settings, and the log and files that they name.
type Loaded struct {
	*Settings
	Log     *slog.Logger
	File    *geo.Area       // nil if none is named
	Targets prior.Map       // likewise
	Charted *depthgrid.Grid // likewise
	Curve   *curve.Curve    // nil if the sonar is taken to miss nothing
}

// Load reads the settings and their files, and logs to out whatever the user should know of them.
func (r *Reader) Load(out io.Writer) (Loaded, error) {
	s, err := r.Read()
	if err != nil {
		return Loaded{}, err
	}
	loaded := Loaded{Settings: s, Log: s.logger(out)}
	if s.Area != "" {
		area, notes, err := areafile.Read(string(s.Area), areafile.Options{
			Polygons: s.Polygon, Exclude: s.Exclude, CRS: string(s.CRS), Corridor: float64(s.Corridor),
		})
		if err != nil {
			return Loaded{}, err
		}
		loaded.File = &area
		for _, note := range notes {
			loaded.Log.Info(note, "file", s.Area)
		}
	}
	if s.Prior != "" {
		if loaded.Targets, err = prior.Read(string(s.Prior)); err != nil {
			return Loaded{}, err
		}
	}
	if s.Depths != "" {
		if loaded.Charted, err = depthgrid.Read(string(s.Depths)); err != nil {
			return Loaded{}, fmt.Errorf("--depths: %w", err)
		}
	}
	if err := loaded.loadCurve(); err != nil {
		return Loaded{}, err
	}
	for _, name := range unknownVariables() {
		loaded.Log.Warn("a variable is not a setting, and is ignored", "name", name)
	}
	return loaded, nil
}

// loadCurve finds the sonar's curve, and checks that the standard can be met with it.
func (l *Loaded) loadCurve() (err error) {
	threshold := 0.0 // the highest of the sonars that search
	for _, s := range l.Sonar {
		if !s.Source.Aid {
			threshold = max(threshold, cmp.Or(s.Threshold, sonar.DefaultThreshold))
		}
	}
	omniscan := slices.IndexFunc(l.Sonar, func(s Sonar) bool { return s.Driver == live.Omniscan && !s.Source.Aid })
	switch {
	case l.SonarCurve != "":
		if l.Curve, err = curve.Read(string(l.SonarCurve)); err != nil {
			return fmt.Errorf("--sonar-curve: %w", err)
		}
	case omniscan >= 0:
		l.Curve = curve.Measured(l.Sonar[omniscan].Range, threshold)
	case threshold > sonar.DefaultThreshold:
		l.Log.Warn("a plugin's side-scan gets the detector's curve for the usual threshold, so with a higher one the clearance reads too high: give --sonar-curve")
	}
	var zones []geo.Standard
	if l.File != nil {
		zones = l.File.Standards
	}
	if l.Curve == nil && (l.Detection > 0 || len(zones) > 0) {
		l.Log.Warn("without --sonar-curve, any sonar but a side-scan whose pings Shoal searches is taken to miss nothing, so one look meets any chance of detection")
	}
	const lowestThreshold = 0.1 // at which the detector was measured
	err = l.Survey().CheckStandard(l.Curve, zones)
	if err != nil && l.SonarCurve == "" && omniscan >= 0 && l.Survey().CheckStandard(curve.Measured(l.Sonar[omniscan].Range, lowestThreshold), zones) == nil {
		return fmt.Errorf("%w, or give each omniscan a lower threshold, down to threshold=%g, which also gives more false contacts", err, lowestThreshold)
	}
	return err
}

func (s *Settings) logger(out io.Writer) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(s.LogLevel)) // its choices are all levels
	options := &slog.HandlerOptions{Level: level}
	if s.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(out, options))
	}
	return slog.New(slog.NewTextHandler(out, options))
}
