package bench

import (
	"context"
	"fmt"
	"math"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

// service is a vessel that runs to and fro all day. The harbour is 1,000 by 700 m, about the origin.
type service struct {
	length, dwell float64 // metres, and seconds at each end
	route         []geo.Vec
}

// timetable is a day's traffic.
type timetable struct {
	name         string
	ferry, barge service
}

func timetables() []timetable {
	route := func(xy ...float64) (points []geo.Vec) {
		for i := 0; i < len(xy); i += 2 {
			points = append(points, geo.Vec{X: xy[i], Y: xy[i+1]})
		}
		return points
	}
	return []timetable{
		{"through", service{40, 0, route(200, -700, 200, 700)}, service{60, 0, route(-800, 150, 800, 150)}},
		{"across", service{30, 0, route(250, -330, 250, 330)}, service{50, 0, route(-480, 120, 480, 120)}},
		{"along", service{40, 0, route(-600, 100, 600, 100)}, service{20, 0, route(-250, -450, -250, 450)}},
		{"diagonal", service{20, 0, route(-480, -300, 480, 300)}, service{30, 0, route(-400, 330, 400, -330)}},
		{"berthing", service{40, 120, route(-250, 330, 300, -330)}, service{60, 300, route(-470, -150, 470, 200)}},
		{"dogleg", service{60, 60, route(-560, 200, 100, 120, 330, -400)}, service{30, 0, route(-300, -420, -200, 0, -350, 420)}},
	}
}

func (s service) vessel(name string, speed, phase float64) shipping.Vessel {
	const day = 8 * 3600
	roundTrip := 2 * (geo.PathLength(s.route)/speed + s.dwell)
	return shipping.Shuttle(name, s.length, lakes.Ring(s.route...)[:len(s.route)], speed, s.dwell, -phase*roundTrip, day)
}

// Harbour surveys a harbour of 0.7 km² with four boats while a ferry at 5 m/s and a barge at 1.5 m/s cross it all
// day, on six pairs of routes. Each seed also moves the vessels' timetables on.
func Harbour(ctx context.Context, seeds int, options Options) (string, error) {
	area := lakes.Area("Harbour", lakes.Region(lakes.Rectangle(-500, -350, 500, 350)), nil)
	var runs []*run
	for seed := 1; seed <= seeds; seed++ {
		empty := sitl.NewScenario(area)
		empty.Seed, empty.Start = uint64(seed), &lakes.Ring(geo.Vec{X: -40, Y: -335})[0]
		runs = append(runs, &run{name: fmt.Sprintf("empty-%d", seed), scenario: empty})
		for _, day := range timetables() {
			busy := empty
			_, phase := math.Modf(float64(seed) * math.Phi)
			busy.Traffic = []shipping.Vessel{day.ferry.vessel("Ferry", 5, phase), day.barge.vessel("Barge", 1.5, 1-phase*phase)}
			runs = append(runs, &run{name: fmt.Sprintf("%s-%d", day.name, seed), scenario: busy})
		}
	}
	if err := runAll(ctx, runs, options); err != nil {
		return "", err
	}
	table := markdown.Table{{"Routes", "Ferry, barge (m)", "Closest to a centre (m)", "Time ÷ empty: mean", "Worst", "Least swept", "Least from shore (m)"}}
	days := timetables()
	for i, day := range days {
		closest, total, worst, swept, clearance := math.Inf(1), 0.0, 0.0, 1.0, math.Inf(1)
		for seed := range seeds {
			empty, busy := runs[seed*(len(days)+1)], runs[seed*(len(days)+1)+i+1]
			total, worst = total+busy.Time/empty.Time, max(worst, busy.Time/empty.Time)
			closest, swept, clearance = min(closest, busy.closest.Centre), min(swept, busy.Coverage), min(clearance, busy.Clearance)
		}
		table.Add(day.name, whole(day.ferry.length)+", "+whole(day.barge.length), whole(math.Floor(closest)), ratio(total/float64(seeds)), ratio(worst),
			percent(swept), fmt.Sprintf("%.1f", clearance))
	}
	return fmt.Sprintf("%s\nThe empty harbour takes %s s with seed 1.\n", table, whole(runs[0].Time)), nil
}
