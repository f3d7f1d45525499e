package station

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
)

// Config is what a station on real links is told.
type Config struct {
	settings.Loaded
	Fence string // a file with the fence that the autopilots hold; optional if there is an area file
	ID    uint8
	Page  Options
}

// Station is a shore node on real links, with its journal and its page.
type Station struct {
	id      uint8
	log     *slog.Logger
	shared  Shared
	radios  radios
	journal *journal.Journal
	server  *Server
}

// Open readies a station. Its errors are the user's to correct.
func Open(config Config) (_ *Station, err error) {
	if config.ID <= care.LastVehicle {
		return nil, fmt.Errorf("--id is %d, and a station's must be from %d to 255", config.ID, care.LastVehicle+1)
	}
	chart, err := config.chart()
	if err != nil {
		return nil, err
	}
	key, err := config.FleetKey()
	if err != nil {
		return nil, err
	}
	s := &Station{id: config.ID, log: config.Log}
	defer func() {
		if err != nil {
			_ = s.close() // the first error is the one to report
		}
	}()
	if s.server, err = Listen(config.Page); err != nil {
		return nil, err
	}
	if s.radios, err = openRadios(config.Mesh); err != nil {
		return nil, err
	}
	return s, s.join(config, chart, key)
}

// chart lays the survey out just as the vehicles do.
func (c Config) chart() (*geo.Chart, error) {
	if c.Fence == "" && c.File == nil {
		return nil, errors.New("the radio does not carry the area: give the vehicles' --area, or as --fence a file with their autopilots' fence")
	}
	if c.Fence == "" {
		return c.Chart(geo.Fence{}, c.File)
	}
	fence, name, err := areafile.ReadUploaded(c.Fence)
	if err != nil {
		return nil, err
	}
	chart, err := c.Chart(fence, c.File)
	if err == nil && chart.Area.Name == "" {
		chart.Area.Name = name
	}
	return chart, err
}

func (s *Station) join(config Config, chart *geo.Chart, key mesh.Key) error {
	folder, err := config.StateFolder()
	if err != nil {
		return err
	}
	setup := companion.Setup{Settings: config.Survey()}
	setup.Strategy = "" // only the vehicles know theirs
	var contents *journal.Contents
	s.journal, contents, err = journal.Open(folder, journal.Header{
		Fingerprint: chart.Fingerprint(), Area: chart.Area, Spec: chart.Spec, Settings: setup, Node: s.id,
	})
	if err != nil {
		return err
	}
	if damage := s.journal.KeptDamaged(); damage != nil {
		s.log.Warn(damage.Error())
	}
	s.log.Info("following a survey", "survey", fmt.Sprintf("%.8x", chart.Fingerprint()), "journal", s.journal.Path(), "entries", len(contents.Entries))

	var links []mesh.Profile
	for _, each := range config.Mesh {
		links = append(links, each.Profile)
	}
	return s.shared.Join(shore.Config{
		Ways: coverage.NewWaterways(chart), Settings: setup, Entries: contents.Entries,
		// The runtime seeds this generator, which is ChaCha8, from the system's entropy.
		Mesh: mesh.Config{ID: s.id, Boot: contents.Boot, Key: key, Survey: companion.SurveyID(chart), Links: links, Seed: rand.Uint64()},
	})
}

// URL returns the page's address.
func (s *Station) URL() string { return s.server.URL() }

// Run follows the fleet and serves the page until ctx ends, and then closes everything.
func (s *Station) Run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	served := make(chan error)
	go func() {
		err := s.server.Serve(ctx, &s.shared, nil)
		stop()
		served <- err
	}()
	s.exchange(ctx)
	return errors.Join(<-served, s.close())
}

func (s *Station) close() error {
	s.radios.close()
	if s.server != nil {
		_ = s.server.Close() // it is closed already if it was served
	}
	if s.journal == nil {
		return nil
	}
	return s.journal.Close()
}
