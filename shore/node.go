package shore

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// DefaultID is the first id that is no vehicle's.
const DefaultID = care.LastVehicle + 1

// Config describes one run of a station.
type Config struct {
	ID    uint8
	Key   mesh.Key
	Links []mesh.Profile
	Seed  uint64 // must differ between runs

	Settings  companion.Setup  // for a new tasking, and for what no vehicle has told
	Own       tasking.Own      // optional; the survey of the station's own area
	Selection record.Selection // the survey to begin on; the zero value listens for the fleet's
	Journals  Journals
	Charts    *fleetstate.ChartCache // optional
}

// Node is a station on the mesh. It is on one survey at a time, and moves when the operator or the fleet does.
// Its methods must not be called concurrently.
type Node struct {
	*survey
	config   Config
	random   *rand.Rand
	openedAt time.Duration
	chosen   bool             // this station's operator chose the survey, in this run
	saved    record.Selection // what the journals were last told
	problem  error            // why the station could not follow the fleet
}

// New returns a station that knows what its journal holds.
func New(config Config) (*Node, error) {
	if config.ID <= care.LastVehicle {
		return nil, fmt.Errorf("a station's id must be above %d, and so no vehicle's", care.LastVehicle)
	}
	n := &Node{config: config, random: rand.New(rand.NewPCG(config.Seed, uint64(config.ID)))}
	return n, n.open(config.Selection, 0)
}

// open moves to a survey. If its journal cannot be opened, the station is left on none.
func (n *Node) open(selection record.Selection, now time.Duration) (err error) {
	n.save()
	boot, entries := mesh.NextBoot(0, n.random.Uint64()), []mesh.Entry(nil)
	if selection.Survey != 0 {
		var stored uint16
		if stored, entries, err = n.config.Journals.Open(selection.Survey); err != nil {
			selection = record.Selection{}
		} else {
			boot = stored
		}
	}
	n.config.Seed += 1 << 16 // each opening is a new run of the mesh, which must never reuse a key
	opened, meshErr := openSurvey(&n.config, selection, boot, entries, now)
	if meshErr != nil {
		return meshErr
	}
	n.survey, n.openedAt, n.chosen, n.problem = opened, now, false, err
	return err
}

func (n *Node) save() {
	if n.survey == nil {
		return
	}
	if entries := n.replica.TakeUnsaved(); len(entries) > 0 && n.selection.Survey != 0 {
		n.config.Journals.Append(entries)
	}
	if n.selection != n.saved && n.selection.Survey != 0 {
		n.saved, n.problem = n.selection, n.config.Journals.Select(n.selection)
	}
}

// Receive takes in a message from the link with the given index. Times must not go back.
func (n *Node) Receive(now time.Duration, link int, message *common.MessageTunnel) {
	announced := n.receive(now, link, message)
	if announced == nil {
		return
	}
	theirs := record.DecodeSelection(announced.Body)
	// A station with no area of its own follows vehicles that have all been given another fence.
	deserted := n.config.Own.Survey == 0 && theirs.Survey != 0 && !n.selection.Commanded() &&
		now-n.openedAt > n.mesh.Timing().Dead && !slices.ContainsFunc(n.peers, n.inContact)
	heardNone := !slices.ContainsFunc(n.peers, func(p *peer) bool { return p.heartbeat != nil })
	switch {
	case !theirs.Outranks(n.selection) && !deserted:
	case n.chosen && heardNone && announced.Node <= care.LastVehicle:
		// The operator chose before the station had heard the fleet, so the choice needs a later epoch.
		_ = n.choose(n.selection.Survey, theirs.Epoch) // the view tells of a failure
	default:
		_ = n.open(theirs, now) // likewise
	}
}

// RadioStatus takes in how much of a radio's buffer is free, in percent.
func (n *Node) RadioStatus(link int, txbuf uint8) { n.mesh.RadioStatus(link, txbuf) }

// Flush adds what is new to the journal, and returns the packets to send. Call it several times a second. The
// slice is valid until the next call.
func (n *Node) Flush(now time.Duration) []mesh.Outbound {
	n.now = now
	n.save()
	return n.mesh.Flush(now)
}

// View returns what is known now.
func (n *Node) View() View {
	view := n.survey.View()
	if n.problem != nil {
		view.Status.Alerts = append(view.Status.Alerts, fmt.Sprintf("The survey cannot be kept: %v.", n.problem))
	}
	return view
}

// Surveys lists the surveys that the station holds, the latest first.
func (n *Node) Surveys() []Listed {
	n.save()
	surveys := n.config.Journals.List()
	if current, ok := Describe(n.selection.Survey, n.mesh.Entries()); ok {
		current.Current, current.Name = true, cmp.Or(current.Name, n.settings.Name)
		surveys = slices.Insert(slices.DeleteFunc(surveys, func(s Listed) bool { return s.Survey == current.Survey }), 0, current)
	}
	return surveys
}

// Send puts a draft in force on the survey that the station is on, which keeps all its evidence. With no survey it
// begins one. The error says why the draft is refused, and then the old tasking stands.
func (n *Node) Send(draft Draft) error {
	if n.selection.Survey == 0 {
		return n.Begin(draft)
	}
	proposal, err := n.Check(draft, false)
	if err == nil {
		n.publish(proposal.Tasking)
	}
	return err
}

// Begin moves the fleet to a new survey of a draft, with nothing searched. The vehicles stop, and wait for a start.
func (n *Node) Begin(draft Draft) error {
	proposal, err := n.Check(draft, true)
	if err == nil {
		err = n.choose(max(1, n.random.Uint64()), n.selection.Epoch)
	}
	if err == nil {
		n.publish(proposal.Tasking)
	}
	return err
}

// Return moves the fleet back to one of Surveys, whose evidence it keeps. The vehicles stop, and wait for a start.
func (n *Node) Return(survey uint64) error {
	if survey == n.selection.Survey {
		return errors.New("the station is on that survey already")
	}
	if !slices.ContainsFunc(n.Surveys(), func(s Listed) bool { return s.Survey == survey }) {
		return fmt.Errorf("this station holds no survey %s", SurveyName(survey))
	}
	return n.choose(survey, n.selection.Epoch)
}

func (n *Node) choose(survey uint64, after uint16) error {
	if after >= record.MaxEpoch {
		return errors.New("the fleet has been moved between surveys too many times: delete selected-*.json on every node")
	}
	err := n.open(record.Selection{Survey: survey, Epoch: after + 1}, n.now)
	n.chosen = err == nil
	return err
}
