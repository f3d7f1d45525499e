package sitl

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/recorder"
	"github.com/shoal-fleet/shoal/sonar/render"
)

const (
	// recordingPrefix begins the name of every simulated recording, so that none is taken for a real one.
	recordingPrefix = "simulated"
	resultsRoom     = 250e6 // bytes that the recordings leave free on the disk

	// startDate is when every simulated survey takes place, from 1970.
	startDate = 1_780_000_000 * time.Second
)

// Recordings returns the XTF files that a simulation has written in a folder.
func Recordings(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder) // a folder that is not there holds none
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, recordingPrefix+"-") && filepath.Ext(name) == ".xtf" {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths
}

func (s Scenario) validatePings() error {
	if m := s.Sensor; s.RecordIn != "" && (m.Miss > 0 || m.FalseAlarms > 0 || m.Error > 0) {
		return errors.New("--render-pings runs the real detector, which has its own faults: leave out --sensor noisy, --miss, --false-alarms and --sensor-error")
	}
	return nil
}

// fitRenderedSonars gives every vehicle a sonar that draws its pings, in place of an earlier simulation's recordings.
func (s *Simulation) fitRenderedSonars() error {
	for _, earlier := range Recordings(s.RecordIn) {
		if err := os.Remove(earlier); err != nil {
			return err
		}
	}
	seabed := render.NewSeabed(s.TargetField.Targets, s.Seed)
	for _, v := range s.Fleet {
		files, err := recorder.New(recorder.Config{Folder: s.RecordIn, Prefix: recordingPrefix, Reserve: resultsRoom, Epoch: time.Unix(0, 0).Add(startDate)})
		if err != nil {
			return err
		}
		files.SetVehicle(v.ID)
		v.recorder, v.rendered = files, sensor.NewRendered(sensor.RenderedConfig{
			Swath: v.Equipment.Settings.Swath, Speed: v.Equipment.Settings.Speed, Frame: &s.Truth.Frame,
			Seabed: seabed, Truth: s.TargetField, Random: rand.New(rand.NewPCG(s.Seed, sensorStream+uint64(v.ID)<<8)), Recorder: files,
		})
	}
	return nil
}

// renderPings steps a vehicle's rendered sonar, which is needed when the daemon's would be.
func (v *Vehicle) renderPings(now time.Duration) []sonar.Reading {
	truth, verdict := v.Pilot.Truth(), v.status.Verdict
	altitude := v.world.DepthAt(truth.Position) - truth.Depth
	if own := v.Equipment; v.world.Seabed == nil { // the bed is put where a side-scan works well, clear of the hull
		const perSwath, clearance = 0.1, 2
		if altitude = max(perSwath*own.Settings.Swath, own.Settings.MinDepth+clearance); own.Hull == hull.Sub && v.world.Height > 0 {
			altitude = v.world.Height
		}
	}
	needed := v.status.Started && (verdict.Action == safety.Survey || verdict.Cause == safety.SonarSilent)
	readings := v.rendered.Step(sonar.Pose{At: now, Position: truth.Position, Heading: truth.Bow, Depth: truth.Depth}, altitude, needed)
	// What the detector held when the computer was switched off is lost.
	return slices.DeleteFunc(readings, func(r sonar.Reading) bool { return r.At < v.bootedAt })
}

// CloseRecordings ends the files of the rendered pings, if there are any.
func (s *Simulation) CloseRecordings() {
	for _, v := range s.Fleet {
		if v.recorder != nil {
			v.recorder.Close()
		}
	}
}

func (s *Simulation) recordingNotes() (notes []string) {
	for _, v := range s.Fleet {
		if v.recorder != nil && v.recorder.Problem() != "" {
			notes = append(notes, fmt.Sprintf("Vehicle %d: %s.", v.ID, v.recorder.Problem()))
		}
	}
	return notes
}
