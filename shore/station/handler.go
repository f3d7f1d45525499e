package station

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/basemap"
	"github.com/shoal-fleet/shoal/shore/internal/web"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

// Fleet is what the page shows and commands. Its methods are called from any goroutine, and their errors are
// shown to the operator.
type Fleet interface {
	Planner
	View() shore.View
	Survey() (*results.Survey, error)
	// Order gives an order to one vehicle, or with 0 to all.
	Order(order safety.Order, vehicle int) error
	// MoveHome changes the place to which one vehicle returns, or with 0 all of them.
	MoveHome(place orb.Point, vehicle int) error
	Classify(contact sonar.ID, class sonar.Class, name string) error
	// Sheet returns every look at a contact, and asks the vehicles for the pictures that have not come yet.
	Sheet(contact sonar.ID) (shore.Sheet, error)
	LookAgain(contact sonar.ID) error
}

type handler struct {
	fleet Fleet
	fail  func(vehicle int) error
	page  *web.Page
	under backdrop

	feeding sync.Mutex
	feed    *feed
}

func newHandler(fleet Fleet, fail func(vehicle int) error, under backdrop) http.Handler {
	h := &handler{under: under, fleet: fleet, fail: fail, page: web.Station()}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", h.servePage)
	routes.HandleFunc("GET /api/updates", h.serveUpdate)
	routes.HandleFunc("GET /export/{file}", h.serveExport)
	routes.Handle("POST /api/order", command(h.order))
	routes.Handle("POST /api/home", command(h.moveHome))
	routes.Handle("POST /api/classify", command(h.classify))
	routes.Handle("POST /api/looks", post(longestCommand, h.sheet))
	routes.Handle("POST /api/look-again", command(h.lookAgain))
	routes.Handle("POST /api/fail", command(h.failVehicle))
	routes.Handle("GET /basemap/{zoom}/{x}/{y}", tileServer{under.basemap})
	routes.Handle("GET /mosaic/{zoom}/{x}/{y}", tileServer{under.mosaic})

	planner := &planning{fleet: fleet}
	routes.Handle("GET /api/task", get(planner.task))
	routes.Handle("POST /api/task", post(longestPlan, planner.send))
	routes.Handle("POST /api/task/check", post(longestPlan, planner.check))
	routes.Handle("POST /api/task/file", post(longestUpload, planner.openFile))
	routes.Handle("POST /api/task/fence", post(longestPlan, planner.takeFence))
	routes.Handle("GET /api/surveys", get(planner.surveys))
	routes.Handle("POST /api/surveys/return", post(longestCommand, planner.goBack))
	routes.Handle("POST /api/position", post(longestCommand, readPosition))
	return routes
}

func (h *handler) servePage(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", h.page.Policy()+"; frame-ancestors 'none'")
	respond(w, r, "text/html; charset=utf-8", func(body io.Writer) error {
		return h.page.Render(body, struct{ LongestName int }{sonar.MaxName})
	})
}

func (h *handler) serveUpdate(w http.ResponseWriter, r *http.Request) {
	revision, _ := strconv.Atoi(r.URL.Query().Get("since")) // anything else asks for everything
	respond(w, r, "application/json", func(body io.Writer) error {
		h.feeding.Lock()
		defer h.feeding.Unlock()
		view := h.fleet.View()
		if h.feed == nil || !h.feed.follows(view) {
			h.feed = newFeed(view, h.fail != nil, h.under)
		}
		if err := h.feed.take(view); err != nil {
			return err
		}
		return json.NewEncoder(body).Encode(h.feed.since(r.URL.Query().Get("epoch"), revision))
	})
}

func (h *handler) serveExport(w http.ResponseWriter, r *http.Request) {
	files := results.Exports()
	survey, err := h.fleet.Survey()
	if err == nil {
		files = append(files, survey.Grids()...)
	}
	i := slices.IndexFunc(files, func(file results.File) bool { return file.Name == r.PathValue("file") })
	if i < 0 {
		http.NotFound(w, r)
		return
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}
	survey.Basemap, survey.Mosaic = h.under.basemap, h.under.mosaic
	w.Header().Set("Content-Disposition", "attachment; filename="+files[i].Name)
	respond(w, r, files[i].MediaType, func(body io.Writer) error { return files[i].Write(body, survey) })
}

// tileServer serves a map, which may be nil.
type tileServer struct{ tiles *basemap.Map }

// ServeHTTP answers with no content where the map has no tile, which is usual at its edges and no error.
func (s tileServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	zoom, zoomErr := strconv.Atoi(r.PathValue("zoom"))
	x, xErr := strconv.Atoi(r.PathValue("x"))
	y, yErr := strconv.Atoi(r.PathValue("y"))
	if s.tiles == nil || cmp.Or(zoomErr, xErr, yErr) != nil {
		http.NotFound(w, r)
		return
	}
	switch picture, err := s.tiles.Tile(zoom, x, y); {
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	case picture == nil:
		w.WriteHeader(http.StatusNoContent)
	default:
		w.Header().Set("Content-Type", basemap.MediaType(picture))
		_, _ = w.Write(picture) // an error means that the browser has gone
	}
}

type orderRequest struct {
	Action  string `json:"action"`
	Vehicle int    `json:"vehicle"`
}

func (h *handler) order(request orderRequest) error {
	order, known := shore.ParseOrder(request.Action)
	if !known {
		return malformed{fmt.Errorf("the action must be start, pause, resume or return, not %q", request.Action)}
	}
	return h.fleet.Order(order, request.Vehicle)
}

type homeRequest struct {
	Position *orb.Point `json:"position"` // longitude and latitude
	Vehicle  int        `json:"vehicle"`
}

func (h *handler) moveHome(request homeRequest) error {
	if p := request.Position; p == nil || math.Abs(p.Lon()) > 180 || math.Abs(p.Lat()) > 90 {
		return malformed{errors.New("the position must be a longitude and a latitude, in degrees")}
	}
	return h.fleet.MoveHome(*request.Position, request.Vehicle)
}

type classifyRequest struct {
	Contact string `json:"contact"`
	Class   string `json:"class"`
	Name    string `json:"name"`
}

func (h *handler) classify(request classifyRequest) error {
	id, idErr := sonar.ParseID(request.Contact)
	class, classErr := sonar.ParseClass(request.Class)
	if err := cmp.Or(idErr, classErr); err != nil {
		return malformed{err}
	}
	if len(request.Name) > sonar.MaxName {
		return fmt.Errorf("the name takes %d bytes, and the radio carries at most %d", len(request.Name), sonar.MaxName)
	}
	return h.fleet.Classify(id, class, request.Name)
}

type contactRequest struct {
	Contact string `json:"contact"`
}

func (h *handler) sheet(_ context.Context, request contactRequest) (shore.Sheet, error) {
	id, err := sonar.ParseID(request.Contact)
	if err != nil {
		return shore.Sheet{}, malformed{err}
	}
	return h.fleet.Sheet(id)
}

func (h *handler) lookAgain(request contactRequest) error {
	id, err := sonar.ParseID(request.Contact)
	if err != nil {
		return malformed{err}
	}
	return h.fleet.LookAgain(id)
}

type failRequest struct {
	Vehicle int `json:"vehicle"`
}

func (h *handler) failVehicle(request failRequest) error {
	if h.fail == nil {
		return errors.New("only a simulated vehicle can be failed")
	}
	return h.fail(request.Vehicle)
}
