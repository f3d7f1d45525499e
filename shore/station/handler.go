package station

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/internal/web"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

// Fleet is what the page shows and commands. Its methods are called from any goroutine, and their errors are
// shown to the operator.
type Fleet interface {
	View() shore.View
	Survey() (*results.Survey, error)
	// Order gives an order to one vehicle, or with 0 to all.
	Order(order safety.Order, vehicle int) error
	Classify(contact sonar.ID, class sonar.Class, name string) error
}

const (
	longestCommand = 4096
	worthZipping   = 4 << 10
)

type handler struct {
	fleet Fleet
	fail  func(vehicle int) error
	page  *web.Page

	feeding sync.Mutex
	feed    *feed
}

func newHandler(fleet Fleet, fail func(vehicle int) error) http.Handler {
	h := &handler{fleet: fleet, fail: fail, page: web.Station()}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", h.servePage)
	routes.HandleFunc("GET /api/updates", h.serveUpdate)
	routes.HandleFunc("GET /export/{file}", h.serveExport)
	routes.Handle("POST /api/order", command(h.order))
	routes.Handle("POST /api/classify", command(h.classify))
	routes.Handle("POST /api/fail", command(h.failVehicle))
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
		if h.feed == nil || h.feed.view.Area != view.Area {
			h.feed = newFeed(view, h.fail != nil)
		}
		if err := h.feed.take(view); err != nil {
			return err
		}
		return json.NewEncoder(body).Encode(h.feed.since(r.URL.Query().Get("epoch"), revision))
	})
}

func (h *handler) serveExport(w http.ResponseWriter, r *http.Request) {
	files := results.Exports()
	i := slices.IndexFunc(files, func(file results.File) bool { return file.Name == r.PathValue("file") })
	if i < 0 {
		http.NotFound(w, r)
		return
	}
	survey, err := h.fleet.Survey()
	if err != nil {
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}
	w.Header().Set("Content-Disposition", "attachment; filename="+files[i].Name)
	respond(w, r, files[i].MediaType, func(body io.Writer) error { return files[i].Write(body, survey) })
}

// respond sends all of a body or an error, never half a file.
func respond(w http.ResponseWriter, r *http.Request, mediaType string, write func(io.Writer) error) {
	var body bytes.Buffer
	if err := write(&body); err != nil {
		w.Header().Del("Content-Disposition")
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", mediaType)
	// From here on an error means that the browser has gone, and there is nobody to tell.
	if body.Len() < worthZipping || !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		_, _ = body.WriteTo(w)
		return
	}
	w.Header().Set("Content-Encoding", "gzip")
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	_, _ = body.WriteTo(zipped)
	_ = zipped.Close()
}

// malformed marks a command that makes no sense, as against one that the fleet refuses.
type malformed struct{ error }

// command serves a JSON request. A refusal is an ordinary answer, which gives the reason.
func command[Request any](carryOut func(Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var request Request
		decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, longestCommand))
		decoder.DisallowUnknownFields() // a misspelt "vehicle" must not widen an order to the whole fleet
		if err := decoder.Decode(&request); err != nil {
			http.Error(w, "cannot read the command: "+err.Error(), http.StatusBadRequest)
			return
		}
		var answer struct {
			Refusal string `json:"refusal,omitempty"`
		}
		if err := carryOut(request); errors.As(err, new(malformed)) {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		} else if err != nil {
			answer.Refusal = err.Error()
		}
		respond(w, r, "application/json", func(body io.Writer) error { return json.NewEncoder(body).Encode(answer) })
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

type failRequest struct {
	Vehicle int `json:"vehicle"`
}

func (h *handler) failVehicle(request failRequest) error {
	if h.fail == nil {
		return errors.New("only a simulated vehicle can be failed")
	}
	return h.fail(request.Vehicle)
}
