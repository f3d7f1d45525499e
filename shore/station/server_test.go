package station

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/internal/resultstest"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

// fakeFleet shows a fixed view, and notes the commands that reach it.
type fakeFleet struct {
	Planner  // only where a test needs it
	view     shore.View
	refusal  error
	commands []string
}

func (f *fakeFleet) View() shore.View { return f.view }

func (f *fakeFleet) Survey() (*results.Survey, error) { return resultstest.Survey(2, 60, 0), f.refusal }

func (f *fakeFleet) Order(order safety.Order, vehicle int) error {
	f.commands = append(f.commands, fmt.Sprint("order ", uint8(order), " to ", vehicle))
	return f.refusal
}

func (f *fakeFleet) MoveHome(place orb.Point, vehicle int) error {
	f.commands = append(f.commands, fmt.Sprint("home of ", vehicle, " to ", place))
	return f.refusal
}

func (f *fakeFleet) Sheet(sonar.ID) (shore.Sheet, error) { return shore.Sheet{}, f.refusal }

func (f *fakeFleet) LookAgain(contact sonar.ID) error {
	f.commands = append(f.commands, fmt.Sprintf("look at %v", contact))
	return f.refusal
}

func (f *fakeFleet) Classify(contact sonar.ID, class sonar.Class, name string) error {
	f.commands = append(f.commands, fmt.Sprintf("%v is %v %q", contact, class, name))
	return f.refusal
}

const (
	local  = "http://127.0.0.1:8750"
	secret = "correct-horse-battery"
	pause  = `{"action":"pause"}`
)

// ask calls the handler in memory, with a POST if there is a body. Headers are names and values in turn.
func ask(h http.Handler, url, body string, headers ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodGet, url, nil)
	if body != "" {
		request = httptest.NewRequest(http.MethodPost, url, strings.NewReader(body))
		request.Header.Set("Content-Type", "application/json")
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response := httptest.NewRecorder()
	h.ServeHTTP(response, request)
	return response
}

func TestOnlyTheOperatorCommands(t *testing.T) {
	for name, c := range map[string]struct {
		token, url string
		headers    []string
		want       int
	}{
		"its own page":           {"", local + "/api/order", []string{"Origin", local, "Sec-Fetch-Site", "same-origin"}, 200},
		"a script":               {"", "http://localhost:8750/api/order", nil, 200},
		"IPv6 loopback":          {"", "http://[::1]:8750/api/order", nil, 200},
		"another site":           {"", local + "/api/order", []string{"Sec-Fetch-Site", "cross-site"}, 403},
		"another local port":     {"", local + "/api/order", []string{"Origin", "http://127.0.0.1:9000"}, 403},
		"a sandboxed frame":      {"", local + "/api/order", []string{"Origin", "null"}, 403},
		"a form":                 {"", local + "/api/order", []string{"Content-Type", "text/plain"}, 415},
		"a rebound name":         {"", "http://other.test:8750/api/order", []string{"Sec-Fetch-Site", "same-origin"}, 403},
		"a name that looks like": {"", "http://127.0.0.1.other.test/api/order", nil, 403},
		"no token":               {secret, local + "/api/order", nil, 401},
		"a wrong token":          {secret, local + "/api/order?token=guess", nil, 401},
		"the token in the URL":   {secret, "http://shore.test/api/order?token=" + secret, nil, 200},
		"the token in a header":  {secret, "http://shore.test/api/order", []string{"Authorization", "Bearer " + secret}, 200},
	} {
		fleet := &fakeFleet{}
		assert.Equal(t, c.want, ask(guard(c.token, newHandler(fleet, nil, backdrop{})), c.url, pause, c.headers...).Code, name)
		assert.Equal(t, c.want == 200, len(fleet.commands) == 1, name)
	}
}

func TestReadingIsGuardedToo(t *testing.T) {
	for _, path := range []string{"/", "/api/updates", "/export/contacts.csv", "/api/task", "/api/surveys"} {
		h := newHandler(&fakeFleet{Planner: &Shared{}}, nil, backdrop{})
		assert.Equal(t, 200, ask(guard("", h), local+path, "").Code, path)
		assert.Equal(t, 403, ask(guard("", h), "http://other.test"+path, "").Code, path)
		assert.Equal(t, 401, ask(guard(secret, h), local+path, "").Code, path)
	}
}

func TestListenRefusesWhatWouldExposeTheFleet(t *testing.T) {
	t.Setenv("SHOAL_TOKEN", "")
	for options, want := range map[Options]string{
		{Address: "0.0.0.0:0"}:                   "give --token",
		{Address: ":0"}:                          "give --token",
		{Address: "8750"}:                        "HOST:PORT",
		{Address: "127.0.0.1:0", Token: "short"}: "at least 12",
	} {
		_, err := Listen(options)
		assert.ErrorContains(t, err, want)
	}
}

func TestThePrintedAddressOpensThePage(t *testing.T) {
	server, err := Listen(Options{Address: "127.0.0.1:0", Token: secret + "&+ #"})
	require.NoError(t, err)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- server.Serve(ctx, &fakeFleet{}, nil) }()

	response, err := http.Get(server.URL())
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	assert.Equal(t, 200, response.StatusCode)
	assert.Contains(t, response.Header.Get("Content-Security-Policy"), "frame-ancestors 'none'")
	stop()
	assert.NoError(t, <-served)
}

func TestCommands(t *testing.T) {
	fleet := &fakeFleet{}
	h := newHandler(fleet, nil, backdrop{})
	for _, body := range []string{`{`, `{}`, `{"action":"dive"}`, `{"action":"start","vehicel":2}`, strings.Repeat(" ", 5000) + pause} {
		assert.Equal(t, 400, ask(h, "/api/order", body).Code)
	}
	assert.Equal(t, 400, ask(h, "/api/classify", `{"contact":"C2-1","class":"whale"}`).Code)
	assert.Equal(t, 400, ask(h, "/api/home", `{"vehicle":1}`).Code)
	assert.Equal(t, 400, ask(h, "/api/home", `{"position":[5,100]}`).Code)
	assert.Equal(t, 405, ask(h, "/api/order?action=start", "").Code)
	long := `{"contact":"C2-1","class":"MILCO","name":"` + strings.Repeat("é", sonar.MaxName) + `"}`
	assert.Contains(t, ask(h, "/api/classify", long).Body.String(), "at most")
	assert.Contains(t, ask(h, "/api/fail", `{"vehicle":1}`).Body.String(), "only a simulated")
	assert.Empty(t, fleet.commands)

	assert.JSONEq(t, `{}`, ask(h, "/api/classify", `{"contact":"C2-1","class":"MILCO","name":"drum"}`).Body.String())
	fleet.refusal = errors.New("not now")
	assert.JSONEq(t, `{"refusal":"not now"}`, ask(h, "/api/order", `{"action":"return","vehicle":3}`).Body.String())
	assert.Equal(t, []string{`C2-1 is MILCO "drum"`, fmt.Sprint("order ", uint8(safety.Return), " to 3")}, fleet.commands)
}

func TestUpdatesAreDeltas(t *testing.T) {
	survey := resultstest.Survey(3, 60, 2)
	swath := func(vehicle int) results.Swath {
		return results.Swath{Vehicle: vehicle, Points: []orb.Point{survey.Fence[0][0][0], survey.Fence[0][0][1]}, Width: 30}
	}
	fleet := &fakeFleet{view: shore.View{
		Area: &geo.Area{Fence: survey.Fence}, Swaths: []results.Swath{swath(1)}, Contacts: survey.Contacts, Gaps: survey.Gaps,
	}}
	h := newHandler(fleet, nil, backdrop{})
	after := func(last update) (next update) {
		url := fmt.Sprintf("/api/updates?epoch=%s&since=%d", last.Epoch, last.Revision)
		require.NoError(t, json.Unmarshal(ask(h, url, "").Body.Bytes(), &next))
		return next
	}

	first := after(update{})
	assert.NotNil(t, first.Setup)
	assert.Equal(t, []int{1, 3, 3}, []int{len(first.Swaths), len(first.Contacts), len(first.Gaps)})
	assert.Equal(t, update{Epoch: first.Epoch, Revision: first.Revision + 1, Vehicles: []vehicle{}}, after(first))

	classified := survey.Contacts[1]
	classified.Class = results.MineLike
	fleet.view.Contacts = []results.Contact{survey.Contacts[0], classified}
	fleet.view.Swaths = append(fleet.view.Swaths, swath(2))
	delta := after(first)
	assert.Nil(t, delta.Setup)
	require.Len(t, delta.Swaths, 1)
	assert.Equal(t, 2, delta.Swaths[0].Vehicle)
	assert.Len(t, delta.Contacts, 2)
	assert.Contains(t, string(delta.Contacts["C2-1"]), "MILCO")
	assert.Equal(t, "null", string(delta.Contacts["C3-1"]))
	assert.Equal(t, delta.Contacts, after(first).Contacts, "a page whose answer was lost is told again")
	assert.Len(t, after(update{}).Contacts, 2)

	fleet.view = shore.View{Area: &geo.Area{Name: "another", Fence: survey.Fence}}
	afresh := after(delta)
	assert.Equal(t, "another", afresh.Setup.Name)
	assert.Empty(t, afresh.Swaths)
}
