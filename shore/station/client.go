package station

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/plan"
)

// ErrToken is the error when a station does not accept a client's token.
var ErrToken = errors.New("the station needs its token: set SHOAL_TOKEN, or give --token")

// Client calls a running station's routes. Its methods must not be called concurrently.
type Client struct {
	address url.URL
	token   string
	http    http.Client
	cursor  url.Values // of the latest update, so that the next is short
}

// NewClient takes HOST:PORT, or the address that the station printed. A token in that address is used in place of
// the one given.
func NewClient(address, token string) (*Client, error) {
	text := address
	if !strings.Contains(text, "://") {
		text = "http://" + text
	}
	parsed, err := url.Parse(text)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, fmt.Errorf("expected HOST:PORT, such as %s, or the address that the station printed", DefaultAddress)
	}
	if parsed.Query().Has("token") {
		token = parsed.Query().Get("token")
	}
	parsed.RawQuery = ""
	// A station is on this computer or its own network, so no proxy should see the token.
	return &Client{address: *parsed, token: token, http: http.Client{Timeout: writeTimeout, Transport: &http.Transport{
		DialContext: (&net.Dialer{Timeout: 10 * time.Second}).DialContext, DisableKeepAlives: true,
	}}}, nil
}

// call posts a request, or with nil gets a route. A refusal comes back as an error.
func call[Answer any](ctx context.Context, c *Client, route string, query url.Values, request any) (answer Answer, err error) {
	address, method, body := c.address.JoinPath("api", route), http.MethodGet, []byte(nil)
	if address.RawQuery = query.Encode(); request != nil {
		method = http.MethodPost
		if body, err = json.Marshal(request); err != nil {
			return answer, err
		}
	}
	asked, err := http.NewRequestWithContext(ctx, method, address.String(), bytes.NewReader(body))
	if err != nil {
		return answer, err
	}
	asked.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		asked.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(asked)
	if err != nil {
		return answer, fmt.Errorf("no answer from a station at %s: %w", c.address.Host, errors.Unwrap(err))
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(io.LimitReader(response.Body, longestUpload)); err != nil {
		return answer, fmt.Errorf("the station's answer was cut short: %w", err)
	}
	var refused refusal
	switch {
	case response.StatusCode == http.StatusUnauthorized:
		return answer, ErrToken
	case response.StatusCode != http.StatusOK:
		return answer, fmt.Errorf("%s answered %s: %.200q", c.address.Host, response.Status, bytes.TrimSpace(body))
	case json.Unmarshal(body, &refused) != nil || json.Unmarshal(body, &answer) != nil:
		return answer, fmt.Errorf("what answers at %s is not a Shoal station", c.address.Host)
	case refused.Reason != "":
		return answer, fmt.Errorf("refused: %s", refused.Reason)
	}
	return answer, nil
}

// Status returns how the survey stands.
func (c *Client) Status(ctx context.Context) (shore.Status, error) {
	latest, err := call[update](ctx, c, "updates", c.cursor, nil)
	c.cursor = url.Values{"epoch": {latest.Epoch}, "since": {strconv.Itoa(latest.Revision)}}
	return latest.Status, err
}

// Task returns the task in force.
func (c *Client) Task(ctx context.Context) (Task, error) { return call[Task](ctx, c, "task", nil, nil) }

// Check returns the estimate for a plan, and sends nothing to the fleet.
func (c *Client) Check(ctx context.Context, submission Submission) (Estimate, error) {
	return call[Estimate](ctx, c, "task/check", nil, submission)
}

// Send puts a plan in force.
func (c *Client) Send(ctx context.Context, submission Submission) (Task, error) {
	return call[Task](ctx, c, "task", nil, submission)
}

// TakeFence returns a plan with a vehicle's fence in place of its area.
func (c *Client) TakeFence(ctx context.Context, into plan.Plan, vehicle int) (Revised, error) {
	return call[Revised](ctx, c, "task/fence", nil, fenceRequest{into, vehicle})
}

// Surveys lists the station's surveys, the latest first.
func (c *Client) Surveys(ctx context.Context) ([]shore.Listed, error) {
	list, err := call[surveyList](ctx, c, "surveys", nil, nil)
	return list.Surveys, err
}

// Return moves the fleet back to the survey with an id.
func (c *Client) Return(ctx context.Context, survey string) (Task, error) {
	return call[Task](ctx, c, "surveys/return", nil, returnRequest{survey})
}

// Start orders the whole fleet to start.
func (c *Client) Start(ctx context.Context) error {
	_, err := call[struct{}](ctx, c, "order", nil, orderRequest{Action: "start"})
	return err
}

// MoveHome changes the place to which one vehicle returns, or with 0 the whole fleet.
func (c *Client) MoveHome(ctx context.Context, place orb.Point, vehicle int) error {
	_, err := call[struct{}](ctx, c, "home", nil, homeRequest{&place, vehicle})
	return err
}
