package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// trial is what the whole detector made of some pictures.
type trial struct {
	pictures int
	contacts []contact // without second contacts on one object, which are neither right nor wrong
	objects  []outcome
}

type contact struct {
	confidence float64
	real       bool
}

// outcome is a labelled object, how it lay, and the confidence with which it was found, which is 0 if it was not.
type outcome struct {
	mineLike   bool
	confidence float64
	rangeShare float64 // its distance from the track, over that of the end of the range
	altitude   float64 // over the range
	roughness  float64
}

func (t *trial) join(other *trial) {
	t.pictures += other.pictures
	t.contacts, t.objects = append(t.contacts, other.contacts...), append(t.objects, other.objects...)
}

// run searches a picture. A contact finds an object if it is within a metre of the label's box, the strongest first.
func (t *trial) run(model *recognise.Model, p *picture, imagery *sides) {
	const margin = 1.0
	outcomes := make([]outcome, len(p.labels))
	for i, l := range p.labels {
		outcomes[i] = circumstances(l, imagery.side(l.slant < 0))
	}
	for _, d := range detections(model, p) {
		slant := math.Copysign(math.Hypot(d.Offset.Y, d.Range), -d.Offset.Y)
		boxed, nearest, least := false, -1, math.Inf(1)
		for i, l := range p.labels {
			along, across := math.Abs(d.Offset.X-l.along), math.Abs(slant-l.slant)
			if along <= l.length/2+margin && across <= l.width/2+margin {
				if boxed = true; outcomes[i].confidence == 0 && math.Hypot(along, across) < least {
					nearest, least = i, math.Hypot(along, across)
				}
			}
		}
		if nearest >= 0 {
			outcomes[nearest].confidence = d.Confidence
		}
		if nearest >= 0 || !boxed {
			t.contacts = append(t.contacts, contact{d.Confidence, boxed})
		}
	}
	t.pictures, t.objects = t.pictures+1, append(t.objects, outcomes...)
}

// detections returns those of a picture, the strongest first, with Offset.X made the distance from its start.
func detections(model *recognise.Model, p *picture) (found []sonar.Detection) {
	detector := detect.New(detect.Options{Model: model, Threshold: 0.01, Speed: func() float64 { return pictureSpeed }})
	note := func(reading sonar.Reading, _ bool) {
		for _, d := range reading.Detections {
			d.Offset.X = pictureSpeed * (reading.At - d.Age).Seconds()
			found = append(found, d)
		}
	}
	for ping := range p.pings {
		note(detector.Take(ping))
	}
	note(detector.Flush())
	slices.SortStableFunc(found, func(a, b sonar.Detection) int { return cmp.Compare(b.Confidence, a.Confidence) })
	return found
}

func circumstances(l label, s *strip) outcome {
	o := outcome{mineLike: l.mineLike}
	if line, seen := s.lineAt(l.along); seen {
		altitude := s.lines[line].Altitude * s.cell
		ground := math.Sqrt(max(l.slant*l.slant-altitude*altitude, 0))
		o.rangeShare, o.altitude = ground/math.Sqrt(pictureRange*pictureRange-altitude*altitude), altitude/pictureRange
		o.roughness = s.roughness[line]
	}
	return o
}

// falseAt returns the false contacts a picture at a threshold.
func (t *trial) falseAt(threshold float64) float64 {
	count := 0
	for _, c := range t.contacts {
		if !c.real && c.confidence >= threshold {
			count++
		}
	}
	return float64(count) / float64(t.pictures)
}

// thresholdFor returns the lowest threshold that gives no more than some false contacts a picture.
func (t *trial) thresholdFor(rate float64) float64 {
	var wrong []float64
	for _, c := range t.contacts {
		if !c.real {
			wrong = append(wrong, c.confidence)
		}
	}
	slices.Sort(wrong)
	if i := len(wrong) - 1 - int(rate*float64(t.pictures)); i >= 0 {
		return math.Nextafter(wrong[i], 1)
	}
	return math.SmallestNonzeroFloat64
}

// found counts the objects of some kind, and those of them that reach a threshold.
func (t *trial) found(threshold float64, counts func(outcome) bool) (found, all int) {
	for _, o := range t.objects {
		if counts(o) {
			if all++; o.confidence >= threshold {
				found++
			}
		}
	}
	return found, all
}

// chance returns the share of the objects of some kind that are found at the default threshold.
func (t *trial) chance(counts func(outcome) bool) float64 {
	found, all := t.found(sonar.DefaultThreshold, counts)
	return float64(found) / float64(max(all, 1))
}
