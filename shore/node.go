package shore

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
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
	Charts    *fleetstate.ChartCache // optional; for sharing charts with other nodes
}

// Node is a station on the mesh. It is on one survey at a time, and moves when the operator or the fleet does.
// Its methods must not be called concurrently.
type Node struct {
	survey   *survey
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
	config.Charts = cmp.Or(config.Charts, &fleetstate.ChartCache{}) // so that a draft is charted once, however often it is checked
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
	if entries := n.survey.replica.TakeUnsaved(); len(entries) > 0 && n.survey.selection.Survey != 0 {
		n.config.Journals.Append(entries)
	}
	if n.survey.selection != n.saved && n.survey.selection.Survey != 0 {
		n.saved, n.problem = n.survey.selection, n.config.Journals.Select(n.survey.selection)
	}
}

// Receive takes in a message from the link with the given index. Times must not go back.
func (n *Node) Receive(now time.Duration, link int, message *common.MessageTunnel) {
	announced := n.survey.receive(now, link, message)
	if announced == nil {
		return
	}
	theirs := record.DecodeSelection(announced.Body)
	// A station with no area of its own follows vehicles that have all been given another fence.
	fleetLeft := n.config.Own.Survey == 0 && theirs.Survey != 0 && !n.survey.selection.Commanded() &&
		now-n.openedAt > n.survey.mesh.Timing().Dead && !n.survey.roster.hears(0)
	heardNone := !slices.ContainsFunc(n.survey.roster.peers, func(p *peer) bool { return p.heartbeat != nil })
	switch {
	case !theirs.Outranks(n.survey.selection) && !fleetLeft:
	case n.chosen && heardNone && announced.Node <= care.LastVehicle:
		// The operator chose before the station had heard the fleet, so the choice needs a later epoch.
		_ = n.choose(n.survey.selection.Survey, theirs.Epoch) // the view tells of a failure
	default:
		_ = n.open(theirs, now) // likewise
	}
}

// RadioStatus takes in how much of a radio's buffer is free, in percent.
func (n *Node) RadioStatus(link int, txbuf uint8) { n.survey.mesh.RadioStatus(link, txbuf) }

// Flush adds what is new to the journal, and returns the packets to send. Call it several times a second. The
// slice is valid until the next call.
func (n *Node) Flush(now time.Duration) []mesh.Outbound {
	n.survey.clock.now = now
	n.save()
	n.survey.mesh.Offer(n.survey.sheets.fetcher.Next(now))
	return n.survey.mesh.Flush(now)
}

// View returns what is known now.
func (n *Node) View() View {
	view := n.survey.view()
	if n.problem != nil {
		view.Status.Alerts = append(view.Status.Alerts, fmt.Sprintf("The survey cannot be kept: %v.", n.problem))
	}
	return view
}

// Surveys lists the surveys that the station holds, the latest first.
func (n *Node) Surveys() []Listed {
	n.save()
	surveys := n.config.Journals.List()
	if inForce := n.survey.state.Taskings.Current(); inForce != nil {
		current := listed(n.survey.selection.Survey, inForce)
		current.Current, current.Name = true, cmp.Or(current.Name, n.survey.settings.Name)
		surveys = slices.Insert(slices.DeleteFunc(surveys, func(s Listed) bool { return s.Survey == current.Survey }), 0, current)
	}
	return surveys
}

// Survey returns the results so far.
func (n *Node) Survey() (*results.Survey, error) { return n.survey.results() }

// Order gives an order to one vehicle, or with 0 to all. The mesh repeats it until every vehicle holds it.
func (n *Node) Order(order safety.Order, vehicle int) error {
	next, err := n.survey.orders.next(order, vehicle)
	if err == nil {
		n.survey.replica.Log(next)
	}
	return err
}

// MoveHome changes the place to which one vehicle returns, or with 0 the whole fleet.
func (n *Node) MoveHome(place orb.Point, vehicle int) error {
	order, err := n.survey.crew.moveHome(n.survey.selection, place, vehicle)
	if err == nil {
		n.survey.replica.Log(order)
	}
	return err
}

// Classify gives a contact the operator's class and name, and tells the fleet.
func (n *Node) Classify(id sonar.ID, class sonar.Class, name string) error {
	contact, err := n.contact(id)
	if err == nil {
		n.survey.replica.Log(record.Label{Label: contact.Relabel(class, name)})
	}
	return err
}

// Sheet returns every look at a contact, and asks the vehicles for the pictures that have not come yet. It is to be
// called again until they have.
func (n *Node) Sheet(id sonar.ID) (Sheet, error) {
	contact, err := n.contact(id)
	if err != nil {
		return Sheet{}, err
	}
	return n.survey.sheets.sheet(n.survey.clock.now, &contact, &n.survey.state.Chart().Frame), nil
}

// LookAgain asks the fleet for another look at a contact. A vehicle takes it when it has no water left to search.
func (n *Node) LookAgain(id sonar.ID) error {
	contact, err := n.contact(id)
	if err != nil {
		return err
	}
	// A request never lapses, so it would set a vehicle moving whenever one was next switched on.
	if !n.survey.roster.hears(0) {
		return errors.New("no vehicle is in radio contact")
	}
	n.survey.replica.Log(record.Revisit{Of: contact.ID, Count: contact.Revisit.Asked()})
	return nil
}

func (n *Node) contact(id sonar.ID) (sonar.Contact, error) {
	contact, known := n.survey.state.Fusion.Find(id)
	if !known || n.survey.state.Layout == nil {
		return contact, fmt.Errorf("there is no contact %v", id)
	}
	return contact, nil
}

// Draft returns the tasking in force, to be edited. Without one it returns an empty draft with the station's settings.
func (n *Node) Draft() Draft { return n.survey.editor.draft() }

// Abilities returns what each vehicle that has not been lost has said that it can do, by id.
func (n *Node) Abilities() map[int]record.Abilities { return n.survey.editor.abilities() }

// Review begins the check of a draft, as an edit or as a new survey, for which no evidence counts. On a station
// with no survey, every draft is a new one.
func (n *Node) Review(draft Draft, newSurvey bool) (*Review, error) {
	return n.survey.editor.review(draft, newSurvey, n.survey.mesh.Entries)
}

// Approve says why a proposal cannot be sent now, if it cannot.
func (n *Node) Approve(proposal *Proposal) error { return n.survey.editor.approve(proposal) }

// Accept puts a proposal in force. The error says why it is refused, and then the old tasking stands.
func (n *Node) Accept(proposal *Proposal) error {
	err := n.Approve(proposal)
	if err == nil && proposal.review.newSurvey {
		err = n.choose(max(1, n.random.Uint64()), n.survey.selection.Epoch)
	}
	if err == nil {
		n.survey.editor.publish(proposal.Tasking)
		n.survey.layOut()
	}
	return err
}

// Check reviews, lays out and approves a draft in one call.
func (n *Node) Check(draft Draft, newSurvey bool) (*Proposal, error) {
	review, err := n.Review(draft, newSurvey)
	if err != nil {
		return nil, err
	}
	proposal, err := review.Propose()
	if err != nil {
		return nil, err
	}
	return proposal, n.Approve(proposal)
}

// Send checks a draft and puts it in force on the survey that the station is on, which keeps all its evidence.
func (n *Node) Send(draft Draft) error { return n.checkAndAccept(draft, false) }

// Begin moves the fleet to a new survey of a draft, with nothing searched. The vehicles stop, and wait for a start.
func (n *Node) Begin(draft Draft) error { return n.checkAndAccept(draft, true) }

func (n *Node) checkAndAccept(draft Draft, newSurvey bool) error {
	proposal, err := n.Check(draft, newSurvey)
	if err != nil {
		return err
	}
	return n.Accept(proposal)
}

// Return moves the fleet back to one of Surveys, whose evidence it keeps. The vehicles stop, and wait for a start.
func (n *Node) Return(survey uint64) error {
	if survey == n.survey.selection.Survey {
		return errors.New("the station is on that survey already")
	}
	if !slices.ContainsFunc(n.Surveys(), func(s Listed) bool { return s.Survey == survey }) {
		return fmt.Errorf("this station holds no survey %s", SurveyName(survey))
	}
	return n.choose(survey, n.survey.selection.Epoch)
}

func (n *Node) choose(survey uint64, after uint16) error {
	if after >= record.MaxEpoch {
		return errors.New("the fleet has been moved between surveys too many times: delete selected-*.json on every node")
	}
	left := &n.survey.roster
	if err := n.open(record.Selection{Survey: survey, Epoch: after + 1}, n.survey.clock.now); err != nil {
		return err
	}
	n.chosen = true
	// The vehicles that were in contact are listed at once, so that the operator sees which have yet to follow.
	for _, p := range left.peers {
		if p.expected || left.inContact(p) {
			n.survey.roster.peer(p.id).expected = true
		}
	}
	return nil
}

// RequestFence asks a vehicle for its autopilot's fence, which Fence returns once it has come.
func (n *Node) RequestFence(vehicle int) error {
	if vehicle == 0 || !n.survey.roster.hears(vehicle) {
		return fmt.Errorf("vehicle %d is not in radio contact", vehicle)
	}
	n.survey.replica.Log(record.FenceRequest{Vehicle: uint8(vehicle), Number: n.survey.state.Vehicles[vehicle].FenceRequest + 1})
	return nil
}

// Fence returns the water that a vehicle's autopilot allows, which is nil if it has no inclusion fence, and whether
// the vehicle has answered the latest request.
func (n *Node) Fence(vehicle uint8) (water orb.MultiPolygon, answered bool) {
	fence := n.survey.state.Taskings.FenceOf(vehicle)
	return fence.Water, fence.Request > 0 && fence.Request >= n.survey.state.Vehicles[vehicle].FenceRequest
}
