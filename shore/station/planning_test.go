package station

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/plan"
)

// openAlone returns a station with no area, whose radio nobody hears.
func openAlone(t *testing.T, config Config) (*Station, http.Handler) {
	station, err := Open(config)
	require.NoError(t, err)
	t.Cleanup(func() { _ = station.close() })
	return station, newHandler(&station.shared, nil, backdrop{})
}

// posted returns a route's answer, or its refusal.
func posted[Answer any](t *testing.T, h http.Handler, route string, request any) (answer Answer, refused string) {
	t.Helper()
	body, err := json.Marshal(request)
	require.NoError(t, err)
	response, reason := ask(h, "/api/"+route, string(body)), refusal{}
	require.Equal(t, http.StatusOK, response.Code, response.Body.String())
	require.NoError(t, json.Unmarshal(response.Body.Bytes(), &answer))
	require.NoError(t, json.Unmarshal(response.Body.Bytes(), &reason))
	return answer, reason.Reason
}

func TestAFileIsOpenedCheckedAndSentAndItsSurveyOutlastsARestart(t *testing.T) {
	config := configure(t, "--mesh", "udp-listen:127.0.0.1:0,radio=sik")
	station, h := openAlone(t, config)
	file, err := areafile.MarshalGeoJSON(pond(0, 0, 200, 200))
	require.NoError(t, err)
	opened, _ := posted[Revised](t, h, "task/file", fileRequest{Name: "pond.geojson", Data: file, Plan: plan.Plan{Overlap: 0.1}})
	estimate, _ := posted[Estimate](t, h, "task/check", Submission{Plan: opened.Plan})
	assert.InEpsilon(t, 200*200, estimate.Left, 0.01)
	assert.Zero(t, estimate.Vehicles)
	assert.Greater(t, estimate.Time, 200*200/(config.Survey().Swath*config.Survey().Speed))
	assert.Nil(t, station.shared.View().Area, "a check sends nothing")

	first, _ := posted[Task](t, h, "task", Submission{Plan: opened.Plan})
	first.Plan.Name = "Second"
	_, refused := posted[Task](t, h, "task", Submission{Plan: first.Plan, NewSurvey: true})
	require.Empty(t, refused)
	station.shared.Flush(0)
	require.NoError(t, station.close())

	station, h = openAlone(t, config)
	surveys := station.shared.Surveys()
	require.Len(t, surveys, 2)
	back, _ := posted[Task](t, h, "surveys/return", returnRequest{surveys[1].ID})
	assert.Equal(t, []string{"Second", "Pond"}, []string{surveys[0].Name, back.Plan.Name})
}

func TestARefusedPlanLeavesTheOldTask(t *testing.T) {
	station, h := openAlone(t, configure(t, "--mesh", "udp-listen:127.0.0.1:0,radio=acoustic", "--area", writeArea(t, pond(0, 0, 200, 200))))
	for want, change := range map[string]func(*plan.Plan){
		"crosses itself": func(p *plan.Plan) {
			p.Shapes[0].Points[0], p.Shapes[0].Points[1] = p.Shapes[0].Points[1], p.Shapes[0].Points[0]
		},
		"has changed":    func(p *plan.Plan) { p.Base = "" },
		"standoff is -1": func(p *plan.Plan) { p.Standoff = -1 },
		"this radio would need": func(p *plan.Plan) {
			for i := range 300 {
				p.Shapes = append(p.Shapes, plan.Shape{Role: plan.Afresh, Points: p.Shapes[0].Points[:1], Radius: 10 + float64(i)})
			}
		},
	} {
		var task Task
		require.NoError(t, json.Unmarshal(ask(h, "/api/task", "").Body.Bytes(), &task))
		change(&task.Plan)
		_, refused := posted[Task](t, h, "task", Submission{Plan: task.Plan})
		assert.Contains(t, refused, want)
	}
	_, refused := posted[Revised](t, h, "task/file", fileRequest{Name: "list.csv", Data: []byte("1,2"), CRS: "grid.prj"})
	assert.Contains(t, refused, "zip the .prj file")
	assert.Equal(t, http.StatusBadRequest, ask(h, "/api/task", `{"plan":{"keepOuts":[]}}`).Code)
	assert.Equal(t, http.StatusBadRequest, ask(h, "/api/task", strings.Repeat(" ", longestPlan)+"{}").Code)
	assert.Zero(t, station.shared.View().Status.Task.Version)
}

// fencedVehicle answers a request for its fence at the second time of asking.
type fencedVehicle struct {
	Planner
	asked int
}

func (*fencedVehicle) Draft() shore.Draft     { return shore.Draft{} }
func (*fencedVehicle) RequestFence(int) error { return nil }

func (v *fencedVehicle) Fence(uint8) (orb.MultiPolygon, bool) {
	v.asked++
	return pond(0, 0, float64(100*v.asked), 100).Fence, v.asked > 1
}

func TestAVehiclesFenceIsTakenOnlyOnceItHasAnswered(t *testing.T) {
	h := newHandler(&fakeFleet{Planner: &fencedVehicle{}}, nil, backdrop{})
	revised, _ := posted[Revised](t, h, "task/fence", fenceRequest{Plan: plan.Plan{Name: "Kept"}, Vehicle: 1})
	assert.Equal(t, "Kept", revised.Plan.Name)
	assert.Equal(t, pond(0, 0, 200, 100).Fence.Bound(), revised.Plan.Shapes[0].Points.Bound())
}
