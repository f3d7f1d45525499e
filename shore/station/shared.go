package station

import (
	"errors"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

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

// Survey implements Fleet.
func (p *Shared) Survey() (survey *results.Survey, err error) {
	if unjoined := p.with(func(node *shore.Node) { survey, err = node.Survey() }); unjoined != nil {
		return nil, unjoined
	}
	return survey, err
}

// Order implements Fleet.
func (p *Shared) Order(order safety.Order, vehicle int) (refusal error) {
	if err := p.with(func(node *shore.Node) { refusal = node.Order(order, vehicle) }); err != nil {
		return err
	}
	return refusal
}

// Classify implements Fleet.
func (p *Shared) Classify(contact sonar.ID, class sonar.Class, name string) (refusal error) {
	if err := p.with(func(node *shore.Node) { refusal = node.Classify(contact, class, name) }); err != nil {
		return err
	}
	return refusal
}
