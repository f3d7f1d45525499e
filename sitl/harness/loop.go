package harness

import (
	"context"
	"sync"
	"time"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
)

// eventLoop runs on one goroutine everything that touches the harness's state, so that the state needs no locks.
type eventLoop struct {
	events  chan func()
	closed  chan struct{}  // closed when no more events will be run
	senders sync.WaitGroup // the goroutines that post events
}

func newEventLoop() *eventLoop {
	return &eventLoop{events: make(chan func(), 256), closed: make(chan struct{})}
}

// run runs events until done, and calls periodic every 50 ms of the wall's clock.
func (l *eventLoop) run(ctx context.Context, done func() bool, periodic func()) error {
	ticker := time.NewTicker(50 * time.Millisecond)
	defer ticker.Stop()
	for !done() {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case event := <-l.events:
			event()
		case <-ticker.C:
			periodic()
		}
	}
	return nil
}

// post queues an event, and returns false if the loop has closed.
func (l *eventLoop) post(event func()) bool {
	select {
	case l.events <- event:
		return true
	case <-l.closed:
		return false
	}
}

// listen makes an event of each message of a link.
func (l *eventLoop) listen(from *link.Link, take func(mavlink.Message)) {
	l.senders.Go(func() {
		for m := range from.Messages() {
			l.post(func() { take(m) })
		}
	})
}
