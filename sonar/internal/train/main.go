// Command train makes the weights of the side-scan detector's network, and measures how well they do.
//
//	go run ./sonar/internal/train FOLDER
//
// The folder holds the pictures of Santos and others (2024) as YEAR/NAME.jpg, with their labels in YEAR/NAME.txt.
//
// For each year in turn, the command trains a network on the other years and tries it on that one. Those trials give the
// calibration, the tables that it prints, and the chances of detection that it writes. The weights come from one more
// network, trained on all the years, which is never scored. docs/detector.md explains the method.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

type options struct {
	folder, out, chances, keep, partlyLabelled string
	steps, synthetic, planted                  int
	seed                                       uint64
}

func main() {
	var o options
	flag.StringVar(&o.out, "out", "sonar/internal/recognise/weights.bin", "`file` for the weights")
	flag.StringVar(&o.chances, "chances", "sonar/chance_tables.go", "`file` for the measured chances of detection")
	flag.StringVar(&o.keep, "keep", "", "`folder` in which to keep each network, and from which to take it if it is there already")
	flag.StringVar(&o.partlyLabelled, "partly-labelled", "2015", "a `year` in which many rocks have no label")
	flag.IntVar(&o.steps, "steps", 2500, "batches on which each network is trained")
	flag.IntVar(&o.synthetic, "synthetic", 40, "simulated passes to add to the pictures")
	flag.IntVar(&o.planted, "planted", 20000, "rendered objects for each year, to measure what altitude and roughness do")
	flag.Uint64Var(&o.seed, "seed", 1, "seed of everything random")
	flag.Parse()
	o.folder = flag.Arg(0)
	err := errors.New("usage: go run ./sonar/internal/train [flags] FOLDER, with -steps, -synthetic and -planted of at least 1")
	if flag.NArg() == 1 && o.steps > 0 && o.synthetic > 0 && o.planted > 0 {
		err = run(o, os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "train:", err)
		os.Exit(2)
	}
}

// year is one year's pictures, and how a network that never saw them did.
type year struct {
	name string
	collection
	originals []*picture // those that are not copies of others
	imagery   []*sides   // of each original
	model     *recognise.Model
	trial     trial
}

func run(o options, tables io.Writer) error {
	years, err := readYears(o.folder)
	if err != nil {
		return err
	}
	for _, y := range years {
		y.partlyLabelled = y.name == o.partlyLabelled
	}
	var synthetic collection
	random := rand.New(rand.NewPCG(o.seed, 2))
	for range o.synthetic {
		synthetic.add(syntheticStrips(random))
	}
	var unseen [][]verdict
	for _, y := range slices.Backward(years) {
		if y.model, err = o.train("without-"+y.name, years, y, synthetic); err != nil {
			return err
		}
		if y.partlyLabelled {
			continue // Its labels cannot say whether a peak is real.
		}
		var originals collection
		for _, both := range y.imagery {
			originals.add(both)
		}
		unseen = append(unseen, verdicts(y.model, originals.strips))
	}
	calibration := calibrate(unseen)
	log.Printf("calibration: %+v", calibration)
	var planted trial
	for _, y := range years {
		if y.model.Calibration = calibration; !y.partlyLabelled {
			planted.objects = append(planted.objects, plantedTrial(y.model, &y.collection, o.planted, o.seed)...)
		}
		for i, p := range y.originals {
			y.trial.run(y.model, p, y.imagery[i])
		}
	}
	chances := measureChances(years, &planted)
	if err := errors.Join(writeTables(tables, years, chances), saveChances(chances, o.chances)); err != nil {
		return err
	}
	model, err := o.train("all", years, nil, synthetic)
	if err != nil {
		return err
	}
	model.Calibration = calibration
	return save(model, o.out)
}

func readYears(folder string) (years []*year, err error) {
	pictures, err := readPictures(folder)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(pictures, func(a, b *picture) int { return cmp.Compare(a.year, b.year) })
	for _, p := range pictures {
		if len(years) == 0 || years[len(years)-1].name != p.year {
			years = append(years, &year{name: p.year})
		}
		y, imagery := years[len(years)-1], pictureStrips(p)
		if y.add(imagery); !p.twin {
			y.originals, y.imagery = append(y.originals, p), append(y.imagery, imagery)
		}
	}
	if len(years) < 2 || slices.ContainsFunc(years, func(y *year) bool { return len(y.objects) == 0 }) {
		return nil, fmt.Errorf("%s must hold at least two years, each with a labelled object, so that one can be left out", folder)
	}
	return years, nil
}

// train returns a model, not yet calibrated, that has learnt from all the years but one, which may be nil.
func (o options) train(name string, years []*year, leftOut *year, synthetic collection) (*recognise.Model, error) {
	kept := filepath.Join(o.keep, name+".bin")
	if o.keep != "" {
		if data, err := os.ReadFile(kept); err == nil {
			return recognise.ParseModel(data)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if err := os.MkdirAll(o.keep, 0o755); err != nil {
			return nil, err
		}
	}
	log.Printf("training network %s", name)
	var used []collection
	for _, y := range years {
		if y != leftOut {
			used = append(used, y.collection)
		}
	}
	model := fit(used, synthetic, o.steps, o.seed)
	if o.keep == "" {
		return model, nil
	}
	return model, save(model, kept)
}

func save(model *recognise.Model, path string) error {
	data, err := model.MarshalBinary()
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o644)
}
