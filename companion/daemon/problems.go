package daemon

import (
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/devices"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

const (
	reminderPeriod = time.Minute
	// forgeriesOfNote is how many packets may fail their tag, with none passing, before the key is suspected.
	forgeriesOfNote = 5
)

// problemLog logs each problem when it comes, and once a minute while it lasts.
type problemLog struct {
	log        *slog.Logger
	current    []string
	remindedAt time.Duration
}

func (p *problemLog) update(now time.Duration, problems []string) {
	remind := now-p.remindedAt >= reminderPeriod
	if remind {
		p.remindedAt = now
	}
	for _, problem := range problems {
		if remind || !slices.Contains(p.current, problem) {
			p.log.Warn(problem)
		}
	}
	p.current = problems
}

// addLogged adds a problem that has reached the log by another way.
func (p *problemLog) addLogged(problem string) { p.current = append(p.current, problem) }

// problemList gathers the texts of what is wrong.
type problemList []string

func (l *problemList) addIf(wrong bool, prefix string, detail any) {
	if wrong {
		*l = append(*l, fmt.Sprint(prefix, detail))
	}
}

// autopilotProblems gives the detail behind whatever is wrong with the autopilot.
func autopilotProblems(set *devices.Set, state *autopilot.State, cause safety.Cause) (problems problemList) {
	switch {
	case !state.Alive:
		return problemList{set.Silence() + "; still trying"}
	case state.Unanswering:
		return problemList{set.Senders.WhyUnanswered()}
	}
	problems.addIf(state.Unfit != "", "", state.Unfit)
	problems.addIf(state.Failsafe != "", "failsafe: ", state.Failsafe)
	problems.addIf(state.Unfit == "" && !state.Pose.Good, "bad position: ", state.Pose.Problem)
	problems.addIf(state.FenceProblem != "", "", state.FenceProblem)
	problems.addIf(state.Rangefinder.Problem != "" && cause == safety.SonarSilent, "the rangefinder gives no sounding: ", state.Rangefinder.Problem)
	problems.addIf(state.Control == autopilot.Engaging && state.Refusal != "", "", state.Refusal)
	return problems
}

// linkProblems tells of the radios and the sonars. The node is nil while there is no mission.
func linkProblems(set *devices.Set, node *mesh.Node) (problems problemList) {
	for _, l := range set.Mesh {
		problem := l.Status().Problem
		problems.addIf(problem != nil && l != set.Autopilot, "mesh link "+l.URL().String()+" is down: ", problem)
	}
	for _, stream := range set.Sonars.Streams {
		if stream != nil {
			problem := stream.Status().Problem
			problems.addIf(problem != nil, "sonar link "+stream.URL().String()+" is down: ", problem)
		}
	}
	if node != nil {
		stats := node.Stats()
		problems.addIf(stats.Forged >= forgeriesOfNote && stats.Accepted == 0, "", "every packet heard fails its check: do all vehicles have the same key?")
	}
	return problems
}
