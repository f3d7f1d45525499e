package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
)

// Config is what a station on real links is told.
type Config struct {
	settings.Loaded
	Fence string // a file with the fence that the autopilots hold; optional
	ID    uint8
	Page  Options
}

// Station is a shore node on real links, with its journal and its page.
type Station struct {
	id       uint8
	log      *slog.Logger
	shared   Shared
	radios   radios
	journals *journals
	server   *Server
}

// Open readies a station. Its errors are the user's to correct.
func Open(config Config) (_ *Station, err error) {
	if config.ID <= care.LastVehicle {
		return nil, fmt.Errorf("--id is %d, and a station's must be from %d to 255", config.ID, care.LastVehicle+1)
	}
	own, err := config.ownSurvey()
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
	return s, s.join(config, own, key)
}

// ownSurvey lays out the station's own area just as the vehicles do theirs. Without one, the station has no survey
// of its own, and takes up the fleet's.
func (c Config) ownSurvey() (own tasking.Own, err error) {
	var fence geo.Fence
	var name string
	switch {
	case c.Fence != "":
		if fence, name, err = areafile.ReadUploaded(c.Fence); err != nil {
			return own, err
		}
	case c.File == nil:
		return own, nil
	}
	chart, err := c.Chart(fence, c.File)
	if err != nil {
		return own, err
	}
	chart.Area.Name = cmp.Or(chart.Area.Name, name)
	return tasking.OwnSurvey(chart), nil
}

func (s *Station) join(config Config, own tasking.Own, key mesh.Key) error {
	folder, err := config.StateFolder()
	if err != nil {
		return err
	}
	setup := companion.Setup{Settings: config.Survey()}
	setup.Strategy = "" // only the vehicles know theirs
	s.journals = &journals{folder: folder, id: s.id, setup: setup, own: own, log: s.log, listed: map[string]shore.Listed{}}
	s.journals.List() // the old journals are read now, before there is a radio to keep waiting
	var links []mesh.Profile
	for _, each := range config.Mesh {
		links = append(links, each.Profile)
	}
	return s.shared.Join(shore.Config{
		ID: s.id, Key: key, Links: links, Settings: setup, Own: own, Journals: s.journals,
		Selection: journal.LoadSelected(folder, s.id).Resume(own.Survey),
		Seed:      rand.Uint64(), // the runtime seeds this generator, which is ChaCha8, from the system's entropy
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
	if s.journals == nil {
		return nil
	}
	return s.journals.close()
}
