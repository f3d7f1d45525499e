// Package resultstest makes up surveys of any size, for tests of what is written and drawn from them.
package resultstest

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

// Hostile is a name that would do harm wherever it was taken for markup or a formula.
const Hostile = `=1+1,"q" 'r' </script><img src=x onerror=alert(1)>]]>&amp;`

// Speed is how fast the made-up vehicles go, in m/s.
const Speed = 2.0

const laneSpacing = 27.0

// Frame places the made-up surveys on the earth.
func Frame() *geo.Frame {
	frame := geo.NewFrame(orb.Point{-4.2, 56.1})
	return &frame
}

// Survey has vehicles mowing strips side by side for some seconds. The first fails halfway, and leaves a gap.
func Survey(vehicles, seconds, slivers int) *results.Survey {
	random := rand.New(rand.NewPCG(1, 2))
	side := math.Sqrt(float64(vehicles*seconds) * Speed * laneSpacing)
	strip := side / float64(vehicles)
	fence := orb.MultiPolygon{Box(-20, -20, side+40, side+40)}
	survey := &results.Survey{
		Name: "Test water",
		Settings: companion.Setup{
			Settings: companion.Settings{Strategy: "shoal", Swath: 30, Overlap: 0.1, Speed: Speed, Standoff: 8}, Vehicle: "boat", Simulated: true,
		},
		Fence:  fence,
		Region: fence,
		Summary: results.Summary{
			CoverageRatio: 1 - 0.5/float64(vehicles), CoverageTime: float64(seconds), Water: side * side,
			Games: []results.Game{{Kind: "resilience", Time: float64(seconds/2 + 10), Trigger: 1, Story: "Vehicle 2 went to help."}},
		},
		Gaps: []results.Gap{{Outline: Box(0, side/2, strip, side/2), Area: strip * side / 2, Reason: results.Unsearched}},
	}
	for id := 1; id <= vehicles; id++ {
		working := seconds
		if id == 1 {
			working /= 2
		}
		track := mow(id, strip, working)
		survey.Tracks = append(survey.Tracks, track)
		picture := speckle(random)
		survey.Contacts = append(survey.Contacts, results.Contact{
			ID: fmt.Sprintf("C%d-1", id), Position: track.Points[working/3], Time: float64(working / 3), ErrorRadius: 2.5,
			Depth: 12, Length: 1.8, Width: 0.5, Confidence: 0.8, Sensor: "side-scan", Sightings: 1, Vehicles: []int{id},
			Thumbnail: picture, Looks: []results.Look{
				{Vehicle: id, Time: float64(working / 3), Heading: 90, Confidence: 0.6, Picture: picture},
				{Vehicle: id, Time: float64(working / 2), Confidence: 0.5, Picture: picture},
			},
		})
	}
	survey.Failures = []results.Failure{{Vehicle: 1, Time: float64(seconds / 2), Position: survey.Tracks[0].Points[seconds/2], Cause: "silent"}}
	for range slivers {
		outline := Box(strip+1+random.Float64()*(side-strip), random.Float64()*side, 0.8, 2.5)
		survey.Gaps = append(survey.Gaps, results.Gap{Outline: outline, Area: 2, Reason: results.Sliver})
	}
	return survey
}

// Box is a rectangle, given in the metres of Frame.
func Box(x, y, width, height float64) orb.Polygon {
	frame := Frame()
	var ring orb.Ring
	for _, corner := range [][2]float64{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}} {
		ring = append(ring, frame.ToLonLat(geo.Vec{X: x + corner[0]*width, Y: y + corner[1]*height}))
	}
	return orb.Polygon{ring}
}

// mow steers, with a limited rate of turn, for the end of one lane after another.
func mow(id int, strip float64, seconds int) results.Track {
	frame := Frame()
	track := results.Track{Vehicle: id}
	left := float64(id-1) * strip
	at, heading, corner := geo.Vec{X: left, Y: laneSpacing / 2}, 0.0, 1
	for second := 0; second <= seconds; second++ {
		track.Points, track.Times = append(track.Points, frame.ToLonLat(at)), append(track.Times, float64(second))
		goal := geo.Vec{X: left + strip*float64((corner+1)/2%2), Y: laneSpacing * (float64(corner/2) + 0.5)}
		if at.Dist(goal) < 3*Speed {
			corner++
		}
		heading += max(-0.5, min(0.5, geo.Polar(1, heading).AngleTo(goal.Sub(at))))
		at = at.Add(geo.Polar(Speed, heading))
	}
	return track
}

func speckle(random *rand.Rand) []byte {
	picture := image.NewGray(image.Rect(0, 0, 16, 16))
	for i := range picture.Pix {
		picture.Pix[i] = uint8(random.IntN(256))
	}
	return sonar.EncodeThumbnail(picture, 0.4)
}
