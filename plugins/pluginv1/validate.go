package pluginv1

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// maxLength is beyond any sonar's range, so that a length in the wrong unit is likely to be noticed.
const maxLength = 12000

// Validate returns the first way in which the ping breaks the contract.
func (p *Ping) Validate() error {
	echoes := 0
	for _, present := range []bool{p.GetSounding() != nil, p.GetSideScan() != nil, p.GetSector() != nil} {
		if present {
			echoes++
		}
	}
	switch {
	case echoes > 1:
		return errors.New("a ping has more than one of sounding, side_scan and sector")
	case echoes == 0 && p.GetTarget() == nil && !p.GetClear():
		return errors.New("a ping is empty")
	}
	return cmp.Or(p.Sounding.validate(), p.SideScan.validate(), p.Sector.validate(), p.Target.validate())
}

// Validate returns the first way in which the verdict breaks the contract.
func (v *Verdict) Validate() error {
	return cmp.Or(v.GetClass().validate(), within("a verdict's confidence", v.GetConfidence(), 0, 1))
}

func (s *Sounding) validate() error {
	return cmp.Or(
		within("a sounding's range", s.GetRange(), 0, maxLength),
		within("a sounding's confidence", s.GetConfidence(), 0, 1),
		within("a sounding's min_range", s.GetMinRange(), 0, maxLength),
	)
}

func (s *SideScan) validate() error {
	if s != nil && s.Port == nil && s.Starboard == nil {
		return errors.New("a side-scan ping has neither side")
	}
	return cmp.Or(
		s.GetPort().validate(math.MaxFloat32),
		s.GetStarboard().validate(math.MaxFloat32),
		within("a side-scan's altitude", s.GetAltitude(), 0, maxLength),
	)
}

func (s *Sector) validate() error {
	if s != nil && s.Trace == nil {
		return errors.New("a sector has no trace")
	}
	return cmp.Or(within("a sector's bearing", s.GetBearing(), -2*math.Pi, 2*math.Pi), s.GetTrace().validate(1))
}

func (t *Trace) validate(fullScale float64) error {
	switch {
	case t == nil:
		return nil
	case len(t.Samples) == 0:
		return errors.New("a trace has no samples")
	case t.End <= t.Start:
		return fmt.Errorf("a trace ends at %g m, which is not beyond its start at %g m", t.End, t.Start)
	}
	for _, sample := range t.Samples {
		if err := within("a trace's sample", float64(sample), 0, fullScale); err != nil {
			return err
		}
	}
	return cmp.Or(within("a trace's start", t.Start, 0, maxLength), within("a trace's end", t.End, 0, maxLength))
}

func (t *Target) validate() error {
	if t != nil && t.GetOffset() == nil && t.GetPosition() == nil {
		return errors.New("a target has neither offset nor position")
	}
	return cmp.Or(
		within("a target's offset ahead", t.GetOffset().GetAhead(), -maxLength, maxLength),
		within("a target's offset to starboard", t.GetOffset().GetStarboard(), -maxLength, maxLength),
		within("a target's latitude", t.GetPosition().GetLatitude(), -90, 90),
		within("a target's longitude", t.GetPosition().GetLongitude(), -180, 180),
		within("a target's error", t.GetError(), 0, maxLength),
		t.GetDetection().validate(),
	)
}

func (d *Detection) validate() error {
	return cmp.Or(
		within("a detection's length", d.GetLength(), 0, maxLength),
		within("a detection's width", d.GetWidth(), 0, maxLength),
		within("a detection's height", d.GetHeight(), 0, maxLength),
		within("a detection's altitude", d.GetAltitude(), 0, maxLength),
		within("a detection's confidence", d.GetConfidence(), 0, 1),
		d.GetClass().validate(),
		d.GetImage().validate(),
	)
}

func (i *Image) validate() error {
	if i != nil && (len(i.Pixels) == 0 || uint64(i.Width)*uint64(i.Height) != uint64(len(i.Pixels))) {
		return fmt.Errorf("an image of %d by %d has %d pixels", i.Width, i.Height, len(i.Pixels))
	}
	return within("an image's pixel_size", i.GetPixelSize(), 0, maxLength)
}

func (c Class) validate() error {
	if _, known := Class_name[int32(c)]; !known {
		return fmt.Errorf("there is no class %d", c)
	}
	return nil
}

func within(what string, value, least, most float64) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s is %g, not from %g to %g", what, value, least, most)
}
