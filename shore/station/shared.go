package station

import (
	"errors"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

var errNoArea = errors.New("there is no area to survey yet")

// Shared is a shore node that a host's loop and the page's server can share. It is a Fleet. Its zero value has
// joined no survey.
type Shared struct {
	mutex sync.Mutex
	node  *shore.Node
	alert string
}

// Join follows a survey, in place of any earlier one.
func (p *Shared) Join(config shore.Config) error {
	node, err := shore.New(config)
	if err != nil {
		return err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.node = node
	return nil
}

// Alert shows the operator a trouble that only the host knows of; "" takes it away.
func (p *Shared) Alert(text string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.alert = text
}

// with uses the node, if there is one.
func (p *Shared) with(use func(*shore.Node)) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.node == nil {
		return errNoArea
	}
	use(p.node)
	return nil
}

// Receive is shore.Node's. Before Join there is nothing to hear.
func (p *Shared) Receive(now time.Duration, link int, message *common.MessageTunnel) {
	_ = p.with(func(node *shore.Node) { node.Receive(now, link, message) })
}

// RadioStatus is shore.Node's.
func (p *Shared) RadioStatus(link int, txbuf uint8) {
	_ = p.with(func(node *shore.Node) { node.RadioStatus(link, txbuf) })
}

// Flush is shore.Node's.
func (p *Shared) Flush(now time.Duration) (packets []mesh.Outbound) {
	_ = p.with(func(node *shore.Node) { packets = node.Flush(now) })
	return packets
}

// View implements Fleet.
func (p *Shared) View() shore.View {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	view := shore.View{Status: shore.Status{Phase: shore.Unheard}}
	if p.node != nil {
		view = p.node.View()
	}
	if p.alert != "" {
		view.Status.Alerts = append(view.Status.Alerts, p.alert)
	}
	return view
}

// answerOf returns what the node answers.
func answerOf[Answer any](p *Shared, question func(*shore.Node) (Answer, error)) (answer Answer, err error) {
	if unjoined := p.with(func(node *shore.Node) { answer, err = question(node) }); unjoined != nil {
		return answer, unjoined
	}
	return answer, err
}

// tell returns the node's refusal of a command.
func (p *Shared) tell(command func(*shore.Node) error) error {
	_, err := answerOf(p, func(node *shore.Node) (struct{}, error) { return struct{}{}, command(node) })
	return err
}

// Survey implements Fleet.
func (p *Shared) Survey() (*results.Survey, error) { return answerOf(p, (*shore.Node).Survey) }

// Order implements Fleet.
func (p *Shared) Order(order safety.Order, vehicle int) error {
	return p.tell(func(node *shore.Node) error { return node.Order(order, vehicle) })
}

// MoveHome implements Fleet.
func (p *Shared) MoveHome(place orb.Point, vehicle int) error {
	return p.tell(func(node *shore.Node) error { return node.MoveHome(place, vehicle) })
}

// Classify implements Fleet.
func (p *Shared) Classify(contact sonar.ID, class sonar.Class, name string) error {
	return p.tell(func(node *shore.Node) error { return node.Classify(contact, class, name) })
}

// Sheet implements Fleet.
func (p *Shared) Sheet(contact sonar.ID) (shore.Sheet, error) {
	return answerOf(p, func(node *shore.Node) (shore.Sheet, error) { return node.Sheet(contact) })
}

// LookAgain implements Fleet.
func (p *Shared) LookAgain(contact sonar.ID) error {
	return p.tell(func(node *shore.Node) error { return node.LookAgain(contact) })
}

// Draft implements Planner.
func (p *Shared) Draft() (draft shore.Draft) {
	_ = p.with(func(node *shore.Node) { draft = node.Draft() })
	return draft
}

// Check implements Planner. The host's loop goes on while the draft is laid out.
func (p *Shared) Check(draft shore.Draft, newSurvey bool) (*shore.Proposal, error) {
	review, err := answerOf(p, func(node *shore.Node) (*shore.Review, error) { return node.Review(draft, newSurvey) })
	if err != nil {
		return nil, err
	}
	proposal, err := review.Propose()
	if err != nil {
		return nil, err
	}
	return proposal, p.tell(func(node *shore.Node) error { return node.Approve(proposal) })
}

// Accept implements Planner.
func (p *Shared) Accept(proposal *shore.Proposal) error {
	return p.tell(func(node *shore.Node) error { return node.Accept(proposal) })
}

// Surveys implements Planner.
func (p *Shared) Surveys() (surveys []shore.Listed) {
	_ = p.with(func(node *shore.Node) { surveys = node.Surveys() })
	return surveys
}

// Return implements Planner.
func (p *Shared) Return(survey uint64) error {
	return p.tell(func(node *shore.Node) error { return node.Return(survey) })
}

// RequestFence implements Planner.
func (p *Shared) RequestFence(vehicle int) error {
	return p.tell(func(node *shore.Node) error { return node.RequestFence(vehicle) })
}

// Fence implements Planner.
func (p *Shared) Fence(vehicle uint8) (water orb.MultiPolygon, answered bool) {
	_ = p.with(func(node *shore.Node) { water, answered = node.Fence(vehicle) })
	return water, answered
}
