package station

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"sort"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/basemap"
	"github.com/shoal-fleet/shoal/shore/internal/web"
	"github.com/shoal-fleet/shoal/shore/results"
)

// update is what a page needs to get from one revision to the latest. Its twin is Update in updates.js.
type update struct {
	Epoch    string `json:"epoch"` // a page that holds another must start afresh
	Revision int    `json:"revision"`
	Setup    *setup `json:"setup,omitempty"` // only in a page's first update

	Status   shore.Status `json:"status"`
	Vehicles []vehicle    `json:"vehicles"`
	Vessels  []vessel     `json:"vessels,omitempty"`

	Swaths   []web.Trace                `json:"swaths,omitempty"`
	Shares   map[string]json.RawMessage `json:"shares,omitempty"`
	Marks    map[string]json.RawMessage `json:"marks,omitempty"`
	Gaps     map[string]json.RawMessage `json:"gaps,omitempty"`
	Contacts map[string]json.RawMessage `json:"contacts,omitempty"`
	Events   map[string]json.RawMessage `json:"events,omitempty"`
}

type setup struct {
	Name      string        `json:"name"`
	Outline   *web.Outline  `json:"outline"` // nil until there is an area
	Simulated bool          `json:"simulated"`
	Origin    orb.Point     `json:"origin"` // of every position in the feed
	Basemap   *basemap.Info `json:"basemap"`
	Mosaic    *basemap.Info `json:"mosaic"`
}

type vehicle struct {
	shore.Vehicle
	Wake web.Line  `json:"wake"`
	Home *web.Spot `json:"home,omitempty"`
}

type vessel struct {
	shore.Vessel
	At web.Spot `json:"at"`
}

type share struct {
	Vehicle int       `json:"vehicle"`
	Shape   web.Shape `json:"shape"`
}

type contact struct {
	web.Contact
	Confidence float64 `json:"confidence"`
	Depth      float64 `json:"depth"`
	Size       string  `json:"size"`
	Sensor     string  `json:"sensor"`
	Vehicles   []int   `json:"vehicles,omitempty"`
}

// feed turns the views of one survey into updates.
type feed struct {
	epoch      string
	revision   int
	view       shore.View
	setup      setup
	projection *web.Projection
	placed     bool // its origin is at the fleet

	swaths         []web.Trace
	swathRevisions []int

	shares, marks, gaps, contacts, events versionedSet
}

func newFeed(view shore.View, simulated bool, under backdrop) *feed {
	f := &feed{
		epoch: rand.Text(), view: shore.View{Area: view.Area}, setup: setup{Simulated: simulated},
		shares: versionedSet{}, marks: versionedSet{}, gaps: versionedSet{}, contacts: versionedSet{}, events: versionedSet{},
	}
	if under.basemap != nil {
		f.setup.Basemap = &under.basemap.Info
	}
	if under.mosaic != nil {
		f.setup.Mosaic = &under.mosaic.Info
	}
	if shown := cmp.Or(f.setup.Mosaic, f.setup.Basemap); shown != nil {
		f.setup.Origin = orb.Point{(shown.Bounds[0] + shown.Bounds[2]) / 2, (shown.Bounds[1] + shown.Bounds[3]) / 2}
	}
	if origin, known := originOf(view); known {
		f.setup.Origin, f.placed = origin, true
	}
	f.projection = web.NewProjection(f.setup.Origin)
	if area := view.Area; area != nil {
		f.setup.Name, f.setup.Outline = area.Name, new(f.projection.Outline(area.Fence, area.Survey, nil))
	}
	if t := view.Tasking; t != nil {
		f.setup.Outline.KeepOuts = f.projection.Shapes(t.KeepOuts)
		for _, zone := range t.Afresh {
			f.setup.Outline.Afresh = append(f.setup.Outline.Afresh, web.Afresh{From: int(zone.From), Shape: f.projection.Shape(zone.Outline)})
		}
	}
	return f
}

// originOf returns the middle of the area or, until there is one, the place of a vehicle.
func originOf(view shore.View) (origin orb.Point, known bool) {
	if view.Area != nil {
		return view.Area.Fence.Bound().Center(), true
	}
	for _, each := range view.Vehicles {
		if len(each.Wake) > 0 {
			return each.Wake[0], true
		}
	}
	return origin, false
}

// follows tells whether the feed can take a view. Another area needs a new feed, and so does the first position.
func (f *feed) follows(view shore.View) bool {
	_, known := originOf(view)
	return f.view.Area == view.Area && (f.placed || !known)
}

// take moves on to a later view of the same survey.
func (f *feed) take(view shore.View) error {
	before := f.view
	f.view = view
	f.revision++
	for _, swath := range view.Swaths[len(f.swaths):] {
		swath.Times = nil // a live page shows only the present
		f.swaths, f.swathRevisions = append(f.swaths, swath.Drawn(f.projection)), append(f.swathRevisions, f.revision)
	}
	return errors.Join(
		updateSet(f.shares, f.revision, before.Shares, view.Shares, func(s shore.Share) (string, any) {
			return strconv.Itoa(s.Vehicle), share{s.Vehicle, f.projection.Shape(s.Outline...)}
		}),
		updateSet(f.marks, f.revision, before.Marks, view.Marks, func(mark orb.Point) (string, any) {
			return keyedByContent(f.projection.Spot(mark))
		}),
		updateSet(f.gaps, f.revision, before.Gaps, view.Gaps, func(gap results.Gap) (string, any) {
			return keyedByContent(gap.Drawn(f.projection))
		}),
		updateSet(f.contacts, f.revision, before.Contacts, view.Contacts, func(c results.Contact) (string, any) {
			return c.ID, contact{c.Drawn(f.projection), c.Confidence, c.Depth, c.Size(), c.Sensor, c.Vehicles}
		}),
		updateSet(f.events, f.revision, before.Events, view.Events, func(event results.Event) (string, any) {
			return keyedByContent(event)
		}),
	)
}

// updateSet brings a set up to date with a list, unless that is the very list that it was given before.
func updateSet[T any](book versionedSet, revision int, before, now []T, describe func(T) (key string, item any)) error {
	if len(before) == len(now) && (len(now) == 0 || &before[0] == &now[0]) {
		return nil
	}
	items := make(map[string]any, len(now))
	for _, each := range now {
		key, item := describe(each)
		items[key] = item
	}
	return book.replace(revision, items)
}

func keyedByContent(item any) (string, any) {
	hash := fnv.New64a()
	_, _ = fmt.Fprint(hash, item) // a hash takes every write
	return strconv.FormatUint(hash.Sum64(), 36), item
}

func (f *feed) since(epoch string, revision int) update {
	if epoch != f.epoch || revision < 0 || revision > f.revision {
		revision = 0
	}
	u := update{
		Epoch: f.epoch, Revision: f.revision, Status: f.view.Status, Vehicles: []vehicle{},
		Swaths: f.swaths[sort.SearchInts(f.swathRevisions, revision+1):],
		Shares: f.shares.since(revision), Marks: f.marks.since(revision), Gaps: f.gaps.since(revision),
		Contacts: f.contacts.since(revision), Events: f.events.since(revision),
	}
	if revision == 0 {
		u.Setup = &f.setup
	}
	for _, each := range f.view.Vehicles {
		drawn := vehicle{Vehicle: each, Wake: f.projection.Line(each.Wake)}
		if each.Home != nil {
			drawn.Home = new(f.projection.Spot(*each.Home))
		}
		u.Vehicles = append(u.Vehicles, drawn)
	}
	for _, each := range f.view.Vessels {
		u.Vessels = append(u.Vessels, vessel{each, f.projection.Spot(each.Position)})
	}
	return u
}
