package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/plan"
)

// Planner is the part of a Fleet that changes its task. The methods are shore.Node's.
type Planner interface {
	Draft() shore.Draft
	Check(draft shore.Draft, newSurvey bool) (*shore.Proposal, error)
	Accept(*shore.Proposal) error
	Surveys() []shore.Listed
	Return(survey uint64) error
	RequestFence(vehicle int) error
	Fence(vehicle uint8) (water orb.MultiPolygon, answered bool)
}

// fencePatience is how long a request waits for a vehicle's fence. It is shorter than the server's write timeout.
const fencePatience = 90 * time.Second

// Task is the answer to GET /api/task.
type Task struct {
	Plan       plan.Plan `json:"plan"`
	Version    int       `json:"version"`
	PriorZones int       `json:"priorZones"` // 0 if the task has no prior
}

// Submission is a plan to check or to send.
type Submission struct {
	Plan      plan.Plan `json:"plan"`
	NewSurvey bool      `json:"newSurvey,omitempty"`
}

// Estimate is the answer to POST /api/task/check. Areas are in m², and times in seconds.
type Estimate struct {
	Water       float64          `json:"water"`
	Left        float64          `json:"left"`
	Unreachable float64          `json:"unreachable"`
	Vehicles    int              `json:"vehicles"` // 0 if none has told its position; the time is then for one
	Time        float64          `json:"time"`
	Batteries   int              `json:"batteries"` // fresh ones that it would take
	Bytes       int              `json:"bytes"`
	Delivery    float64          `json:"delivery"`
	Shares      []EstimatedShare `json:"shares"`
}

// EstimatedShare is the water that one vehicle would get.
type EstimatedShare struct {
	Vehicle int              `json:"vehicle"`
	Area    float64          `json:"area"`
	Outline orb.MultiPolygon `json:"outline"`
}

// Revised is a plan into which a file or a vehicle's fence has been put. It has not been sent.
type Revised struct {
	Plan  plan.Plan `json:"plan"`
	Notes []string  `json:"notes"`
}

// planning answers the requests that read and change the task.
type planning struct {
	fleet Planner
	// A large plan takes a core for many seconds, so however many pages ask, one is checked and one sent at a time.
	// The two do not wait for each other, since what is sent may be an urgent keep-out.
	checking, sending sync.Mutex
}

func (p *planning) task() Task {
	draft := p.fleet.Draft()
	return Task{Plan: plan.Of(draft), Version: draft.Base.Edits(), PriorZones: len(draft.Prior)}
}

func (p *planning) propose(ctx context.Context, submission Submission) (*shore.Proposal, error) {
	draft, err := submission.Plan.Draft(p.fleet.Draft(), submission.NewSurvey)
	if err != nil {
		return nil, err
	}
	proposal, err := p.fleet.Check(draft, submission.NewSurvey)
	if err != nil {
		return nil, err
	}
	return proposal, ctx.Err() // an operator who has given up waiting takes the task as not sent
}

func (p *planning) check(ctx context.Context, submission Submission) (Estimate, error) {
	p.checking.Lock()
	defer p.checking.Unlock()
	proposal, err := p.propose(ctx, submission)
	if err != nil {
		return Estimate{}, err
	}
	forecast := proposal.Forecast()
	estimate := Estimate{
		Water: forecast.Water, Left: forecast.Left, Unreachable: forecast.Unreachable, Vehicles: forecast.Vehicles,
		Time: forecast.Time.Seconds(), Batteries: forecast.Batteries, Bytes: proposal.Bytes, Delivery: proposal.Delivery.Seconds(), Shares: []EstimatedShare{},
	}
	for _, share := range forecast.Shares {
		estimate.Shares = append(estimate.Shares, EstimatedShare{share.Vehicle, share.Area, share.Outline})
	}
	return estimate, nil
}

func (p *planning) send(ctx context.Context, submission Submission) (Task, error) {
	p.sending.Lock()
	defer p.sending.Unlock()
	proposal, err := p.propose(ctx, submission)
	if err == nil {
		err = p.fleet.Accept(proposal)
	}
	if err != nil {
		return Task{}, err
	}
	return p.task(), nil
}

type fileRequest struct {
	Plan plan.Plan `json:"plan"`
	Name string    `json:"name"`
	Data []byte    `json:"data"`
	Role plan.Role `json:"role"` // with one, the file's water is added in that role; without, it replaces the area

	Polygons []string `json:"polygons"`
	Exclude  []string `json:"exclude"`
	CRS      string   `json:"crs"`
	Corridor float64  `json:"corridor"`
}

func (p *planning) openFile(_ context.Context, request fileRequest) (Revised, error) {
	if areafile.NamesFile(request.CRS) { // a request must not make the station read its own disk
		return Revised{}, errors.New("give the coordinate system as an EPSG code or a UTM zone, or zip the .prj file with the area")
	}
	area, notes, err := areafile.Parse(request.Name, request.Data, areafile.Options{
		Polygons: request.Polygons, Exclude: request.Exclude, CRS: request.CRS, Corridor: request.Corridor, Obstacles: request.Role == plan.KeepOut,
	})
	if err != nil {
		return Revised{}, err
	}
	if request.Role != "" {
		request.Plan.Shapes = append(request.Plan.Shapes, plan.ShapesOf(request.Role, area.Survey)...)
		return Revised{request.Plan, notes}, nil
	}
	revised, more, err := request.Plan.WithArea(area, p.task().Plan)
	return Revised{revised, append(notes, more...)}, err
}

type fenceRequest struct {
	Plan    plan.Plan `json:"plan"`
	Vehicle int       `json:"vehicle"`
}

func (p *planning) takeFence(ctx context.Context, request fenceRequest) (Revised, error) {
	if err := p.fleet.RequestFence(request.Vehicle); err != nil {
		return Revised{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, fencePatience)
	defer cancel()
	for {
		switch water, answered := p.fleet.Fence(uint8(request.Vehicle)); {
		case answered && len(water) == 0:
			return Revised{}, fmt.Errorf("the autopilot of vehicle %d holds no inclusion fence", request.Vehicle)
		case answered:
			revised, notes, err := request.Plan.WithArea(geo.Area{Fence: water, Survey: water}, p.task().Plan)
			return Revised{revised, notes}, err
		}
		select {
		case <-ctx.Done():
			return Revised{}, fmt.Errorf("vehicle %d has not sent its fence within %.0f s", request.Vehicle, fencePatience.Seconds())
		case <-time.After(100 * time.Millisecond):
		}
	}
}

type surveyList struct {
	Surveys []shore.Listed `json:"surveys"`
}

func (p *planning) surveys() surveyList {
	return surveyList{append([]shore.Listed{}, p.fleet.Surveys()...)}
}

type returnRequest struct {
	Survey string `json:"survey"`
}

func (p *planning) goBack(_ context.Context, request returnRequest) (Task, error) {
	surveys := p.fleet.Surveys()
	at := slices.IndexFunc(surveys, func(survey shore.Listed) bool { return survey.ID == request.Survey })
	if at < 0 {
		return Task{}, fmt.Errorf("this station holds no survey %.40q", request.Survey)
	}
	if err := p.fleet.Return(surveys[at].Survey); err != nil {
		return Task{}, err
	}
	return p.task(), nil
}

type positionRequest struct {
	Text string `json:"text"`
}

type positionAnswer struct {
	Position orb.Point `json:"position"`
}

func readPosition(_ context.Context, request positionRequest) (positionAnswer, error) {
	at, err := position.Parse(request.Text)
	return positionAnswer{at}, err
}
