package host

import (
	"image"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar"
)

// pingFromWire converts a ping that is valid.
func pingFromWire(wire *pluginv1.Ping) sonar.Ping {
	var ping sonar.Ping
	if s := wire.GetSounding(); s != nil {
		ping.Sounding = &sonar.Sounding{Range: s.GetRange(), Confidence: 1, MinRange: s.GetMinRange()}
		if s.Confidence != nil {
			ping.Sounding.Confidence = s.GetConfidence()
		}
	}
	if s := wire.GetSideScan(); s != nil {
		ping.SideScan = &sonar.SideScan{
			Port: traceFromWire(s.GetPort()), Starboard: traceFromWire(s.GetStarboard()), Altitude: s.GetAltitude(),
		}
	}
	if s := wire.GetSector(); s != nil {
		ping.Sector = &sonar.Sector{Bearing: s.GetBearing(), Trace: traceFromWire(s.GetTrace())}
	}
	if t := wire.GetTarget(); t != nil {
		ping.Target = targetFromWire(t)
	}
	return ping
}

func traceFromWire(t *pluginv1.Trace) sonar.Trace {
	return sonar.Trace{Start: t.GetStart(), End: t.GetEnd(), Samples: t.GetSamples()}
}

func targetFromWire(t *pluginv1.Target) *sonar.Target {
	wire := t.GetDetection()
	detection := sonar.Detection{
		Reference:  sonar.FromBow,
		Offset:     geo.Vec{X: t.GetOffset().GetAhead(), Y: -t.GetOffset().GetStarboard()},
		Error:      t.GetError(),
		Range:      wire.GetAltitude(),
		Size:       sonar.Size{Length: wire.GetLength(), Width: wire.GetWidth(), Height: wire.GetHeight()},
		Confidence: wire.GetConfidence(),
		Class:      sonar.Class(wire.GetClass()),
	}
	if at := t.GetPosition(); at != nil {
		detection.Reference, detection.Position = sonar.OnEarth, orb.Point{at.GetLongitude(), at.GetLatitude()}
	}
	if picture := wire.GetImage(); picture != nil {
		width, height := int(picture.GetWidth()), int(picture.GetHeight())
		detection.Thumbnail = &image.Gray{Pix: picture.GetPixels(), Stride: width, Rect: image.Rect(0, 0, width, height)}
		detection.PixelSize = picture.GetPixelSize()
	}
	return &sonar.Target{Number: int(t.GetNumber()), Detection: detection}
}

func detectionToWire(d *sonar.Detection) *pluginv1.Detection {
	wire := &pluginv1.Detection{
		Length: d.Length, Width: d.Width, Height: d.Height,
		Altitude: d.Range, Confidence: d.Confidence, Class: pluginv1.Class(d.Class),
	}
	if d.Thumbnail != nil {
		bounds := d.Thumbnail.Bounds()
		wire.Image = &pluginv1.Image{Width: uint32(bounds.Dx()), Height: uint32(bounds.Dy()), PixelSize: d.PixelSize}
		for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
			row := d.Thumbnail.Pix[d.Thumbnail.PixOffset(bounds.Min.X, y):]
			wire.Image.Pixels = append(wire.Image.Pixels, row[:bounds.Dx()]...)
		}
	}
	return wire
}
