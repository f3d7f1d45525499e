package station_test

import (
	"context"
	"fmt"
	"image"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sonar"
)

// twoContacts is a fleet that has found two contacts. It shows the last command that it was given as an alert.
type twoContacts struct {
	station.Shared
	area  geo.Area
	asked sync.Map // the contacts whose sheets have been asked for
}

func (f *twoContacts) View() shore.View {
	view := f.Shared.View()
	view.Area, view.Status.Task, view.Status.Grids = &f.area, &shore.Delivery{}, []string{"detection.tif"}
	view.Contacts = []results.Contact{{ID: "C1-1", Time: 10}, {ID: "C1-2", Time: 20, Name: "<img src=x>"}}
	return view
}

// Sheet has two looks, whose pictures have come by the second time of asking.
func (f *twoContacts) Sheet(id sonar.ID) (shore.Sheet, error) {
	look := results.Look{ID: id.String(), Vehicle: 1}
	if _, again := f.asked.LoadOrStore(id, true); again {
		look.Picture = sonar.EncodeThumbnail(image.NewGray(image.Rect(0, 0, 60, 40)), 0.1)
	}
	return shore.Sheet{Panels: results.Contact{Looks: []results.Look{look, look}}.Panels(), Missing: map[string]string{}}, nil
}

func (f *twoContacts) Classify(id sonar.ID, class sonar.Class, name string) error {
	f.Alert(fmt.Sprintf("%v is %v %s", id, class, name))
	return nil
}

func (f *twoContacts) LookAgain(id sonar.ID) error {
	f.Alert(fmt.Sprintf("looking at %v", id))
	return nil
}

func TestAnOperatorReviewsContactsByKeyboard(t *testing.T) {
	testkit.Long(t)
	page := startBrowser(t, 1280, 860)
	server, err := station.Listen(station.Options{Address: "127.0.0.1:0"})
	require.NoError(t, err)
	fleet := &twoContacts{area: lakes.Area("Bay", lakes.Region(lakes.Rectangle(0, 0, 300, 300)), nil)}
	inBackground(t, func(ctx context.Context) { assert.NoError(t, server.Serve(ctx, fleet, nil)) })
	page.Open(server.URL())
	page.Click("#plan-close") // it opens by itself, since this fleet has no task
	page.AwaitText("#contact-count", "2")
	page.Click("#contacts-tab")

	page.Press("j")
	page.AwaitText("#contact-title", "C1-2 <img src=x>")
	page.Await(`[...document.querySelectorAll("#looks img")].filter((picture) => picture.naturalWidth === 60).length === 2`)
	page.AwaitText("#looks .scale", "2 m")
	page.Screenshot("review")
	page.Press("n")
	page.AwaitText("#alerts", "C1-2 is NON-MILCO <img src=x>")

	page.Press("j")
	page.Press("r")
	page.Press("k")
	page.Press("Escape")
	assert.Contains(t, page.Text("#contact-title"), "C1-1", "a key pressed in the name is no command")
	page.Press("l")
	assert.Equal(t, "question-yes", page.Eval("document.activeElement.id"), "so that Enter confirms")
	page.Click("#question-yes")
	page.AwaitText("#alerts", "looking at C1-1")

	page.Click("#export-tab")
	assert.Equal(t, "detection.tif", page.Eval(`[...document.querySelectorAll("a[download$='.tif']:not([hidden])")].map((link) => link.download).join()`))
	assert.Empty(t, page.Problems())
}
