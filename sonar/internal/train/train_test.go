package main

import (
	"bytes"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// oneObject is the label of the object that drawPicture draws.
const oneObject = "0 0.765 0.5 0.05 0.1\n"

// drawPicture returns 15 m of speckled seabed seen from 3.6 m up, with a highlight 15 m to starboard and its shadow.
func drawPicture(seed uint64) *image.Gray {
	random, grey := rand.New(rand.NewPCG(seed, 1)), image.NewGray(image.Rect(0, 0, 400, 100))
	for i := range grey.Pix {
		x, y, level := i%400, i/400, 50+30*random.Float64()
		switch onObject := y >= 45 && y < 55; {
		case x >= 176 && x < 224, onObject && x >= 302 && x < 314:
			level /= 8
		case onObject && x >= 299 && x < 302:
			level *= 3
		}
		grey.Pix[i] = uint8(level)
	}
	return grey
}

func labelled(t *testing.T, labels string) *picture {
	p := &picture{grey: drawPicture(1)}
	var err error
	p.labels, err = parseLabels(labels, p.length())
	require.NoError(t, err)
	return p
}

func TestALabelBecomesATargetOnItsHighlight(t *testing.T) {
	both := pictureStrips(labelled(t, oneObject))
	require.Empty(t, both.port.targets)
	require.Len(t, both.starboard.targets, 1)
	require.Less(t, both.starboard.targets[0].centre.Dist(geo.Vec{X: 97.5, Y: 50}), 2.0)
}

func TestATargetStaysOnItsHighlightHoweverThePatchIsCut(t *testing.T) {
	s, random := &pictureStrips(labelled(t, oneObject)).starboard, rand.New(rand.NewPCG(1, 1))
	var p patch
	for range 20 {
		p.cut(random, place{s, s.targets[0].centre.Add(geo.Vec{X: 6, Y: -9})}, geo.Vec{X: 40, Y: 30})
		at := p.targets[0].centre
		require.Greater(t, p.levels[int(at.Y)][int(at.X)], float32(0.4))
	}
}

func TestATrialTellsFindsFromFalseContacts(t *testing.T) {
	var right, wrong trial
	p := labelled(t, oneObject)
	right.run(recognise.BuiltIn(), p, pictureStrips(p))
	require.Equal(t, []string{"", "1", "100% (1 of 1)", "0.00"}, scoreRow("", &right)[:4])
	p = labelled(t, "0 0.235 0.5 0.05 0.1")
	wrong.run(recognise.BuiltIn(), p, pictureStrips(p))
	require.Equal(t, []string{"", "1", "0% (0 of 1)", "1.00"}, scoreRow("", &wrong)[:4])
	require.Zero(t, wrong.falseAt(wrong.thresholdFor(0)))
}

func TestAShrunkenCopyIsLeftOutWithItsOriginal(t *testing.T) {
	// Each picture is of 32 by 32 patches of random brightness.
	patches := func(seed uint64, side int) *image.Gray {
		grey := image.NewGray(image.Rect(0, 0, side, side))
		for i := range grey.Pix {
			grey.Pix[i] = uint8(rand.NewPCG(seed, uint64(i/side*32/side*32+i%side*32/side)).Uint64())
		}
		return grey
	}
	copied, other := &picture{year: "b", grey: patches(1, 64)}, &picture{year: "b", grey: patches(2, 64)}
	markTwins([]*picture{{year: "a", grey: patches(1, 128)}, copied, other})
	require.True(t, copied.twin)
	require.Equal(t, "a", copied.year)
	require.False(t, other.twin)
}

func TestCalibrationRecoversTheOddsThatMadeTheVerdicts(t *testing.T) {
	random, truth := rand.New(rand.NewPCG(1, 1)), recognise.Calibration{Slope: 0.7, Intercept: -1}
	year := make([]verdict, 3000)
	for i := range year {
		score := uniform(random, -3, 6)
		year[i] = verdict{score, random.Float64() < truth.Probability(float32(score))}
	}
	got := calibrate([][]verdict{year})
	require.InDelta(t, truth.Slope, got.Slope, 0.1)
	require.InDelta(t, truth.Intercept, got.Intercept, 0.2)
}

func TestChancesAreBinnedScaledAndWrittenAsGo(t *testing.T) {
	objects := trial{objects: []outcome{{roughness: 1, confidence: 0.9}, {roughness: 1.5, confidence: 0.6}, {roughness: 4, confidence: 0.6}, {roughness: 5, confidence: 0.4}}}
	bins := objects.binned(func(o outcome) float64 { return o.roughness }, 1.2, 0, 2, 3)
	path := filepath.Join(t.TempDir(), "tables.go")
	require.NoError(t, saveChances([]chanceTable{{variable: "factor", bins: bins}}, path))
	source, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(source), "var factor = table{{1.25, 1.00}, {4.50, 0.60}}")
}

func TestPlantedObjectsAreHarderToSeeFromHighUp(t *testing.T) {
	var seabeds collection
	seabeds.add(pictureStrips(&picture{grey: drawPicture(1)}))
	planted := trial{objects: plantedTrial(recognise.BuiltIn(), &seabeds, 350, 1)}
	low, high := planted.chance(func(o outcome) bool { return o.altitude < 0.1 }), planted.chance(func(o outcome) bool { return o.altitude > 0.4 })
	require.Greater(t, low, 0.5)
	require.Greater(t, low, high)
}

func writeYears(t *testing.T, labels string, years ...string) string {
	folder := t.TempDir()
	for i, year := range years {
		var file bytes.Buffer
		require.NoError(t, jpeg.Encode(&file, drawPicture(uint64(i)), nil))
		require.NoError(t, os.Mkdir(filepath.Join(folder, year), 0o755))
		require.NoError(t, os.WriteFile(filepath.Join(folder, year, "a.jpg"), file.Bytes(), 0o644))
		require.NoError(t, os.WriteFile(filepath.Join(folder, year, "a.txt"), []byte(labels), 0o644))
	}
	return folder
}

func TestAnUnusableFolderIsRefusedWithTheCause(t *testing.T) {
	for cause, folder := range map[string]string{
		"no pictures":        t.TempDir(),
		"at least two years": writeYears(t, oneObject, "2001"),
		"four numbers":       writeYears(t, "0 0.5 wide", "2001"),
	} {
		require.ErrorContains(t, run(options{folder: folder}, nil), cause)
	}
}

func TestOneSeedGivesTheSameWeights(t *testing.T) {
	testkit.Long(t)
	o := options{folder: writeYears(t, oneObject, "2001", "2002"), out: filepath.Join(t.TempDir(), "weights"), steps: 2, synthetic: 1, planted: 10, seed: 1}
	o.chances = o.out + ".go"
	var weights [2][]byte
	for i := range weights {
		var tables bytes.Buffer
		require.NoError(t, run(o, &tables))
		require.Contains(t, tables.String(), "| 2002 | 1 |")
		var err error
		weights[i], err = os.ReadFile(o.out)
		require.NoError(t, err)
	}
	require.Equal(t, weights[0], weights[1])
}
