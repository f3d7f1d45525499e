package link

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/signing"
)

const (
	inboxSize  = 4096
	outboxSize = 1024
	// maxQueueTime keeps a port that was jammed from delivering old set-points when it clears.
	maxQueueTime = 2 * time.Second
	flushTimeout = time.Second
)

// errFull is returned by Send when the link cannot keep up.
var errFull = errors.New("the link's queue is full")

// Link carries MAVLink messages. It sends nothing of its own, not even a heartbeat.
// Its methods may be called from any goroutine.
type Link struct {
	stream  *Stream
	inbox   chan mavlink.Message
	flushed chan struct{}

	mu      sync.Mutex
	encoder Encoder
	outbox  chan queuedFrame
	closed  bool

	noise, droppedIn, droppedOut atomic.Uint64
}

type queuedFrame struct {
	data   []byte
	queued time.Time
}

// Open tries url once, briefly, and goes on trying in the background. It fails only if a listener cannot bind.
func Open(url URL) (*Link, error) { return OpenSigned(url, nil, 0) }

// OpenSigned is Open for a link that signs what it sends, and gives each signature that arrives a verdict.
// A nil signer does neither. Links that share a signer need different ids.
func OpenSigned(url URL, signer *signing.Signer, linkID uint8) (*Link, error) {
	stream, err := OpenStream(url)
	if err != nil {
		return nil, err
	}
	l := &Link{
		stream:  stream,
		encoder: Encoder{Signer: signer, linkID: linkID},
		inbox:   make(chan mavlink.Message, inboxSize),
		outbox:  make(chan queuedFrame, outboxSize),
		flushed: make(chan struct{}),
	}
	go l.read(Decoder{Signer: signer})
	go l.write()
	return l, nil
}

// URL returns where the link leads, with the port that the system chose if 0 was asked for.
func (l *Link) URL() URL { return l.stream.URL() }

// Messages yields what arrives, and is closed after Close. The receiver owns each body. If the
// receiver falls far behind, the oldest messages are dropped and counted.
func (l *Link) Messages() <-chan mavlink.Message { return l.inbox }

// Drain appends the messages that are waiting to into, without blocking.
func (l *Link) Drain(into []mavlink.Message) []mavlink.Message {
	for range len(l.inbox) {
		select {
		case m, open := <-l.inbox:
			if open {
				into = append(into, m)
			}
		default:
		}
	}
	return into
}

// Send queues m, as from m.System and m.Component, and never blocks. The body may be reused at once.
// A message that the transport then cannot take, as while it is down, is counted in DroppedOut.
func (l *Link) Send(m mavlink.Message) error { return l.queue(m, (*Encoder).Encode) }

// Forward is Send for a message that came from someone else. One that was signed goes out exactly as it arrived, and
// any other goes out unsigned, so that nobody gains this link's signature by sending through it.
func (l *Link) Forward(m mavlink.Message) error { return l.queue(m, (*Encoder).reencode) }

func (l *Link) queue(m mavlink.Message, encode func(*Encoder, mavlink.Message) ([]byte, error)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return errDown
	}
	data, err := encode(&l.encoder, m)
	if err == nil {
		select {
		case l.outbox <- queuedFrame{data, time.Now()}:
			return nil
		default:
			err = errFull
		}
	}
	l.droppedOut.Add(1)
	return err
}

// Status returns the state of the link.
func (l *Link) Status() Status {
	status := l.stream.Status()
	status.NoiseBytes, status.DroppedIn, status.DroppedOut = l.noise.Load(), l.droppedIn.Load(), l.droppedOut.Load()
	return status
}

// Close sends what is queued, waiting a second at most, and ends the link. It may be called more than once.
func (l *Link) Close() error {
	l.mu.Lock()
	if !l.closed {
		l.closed = true
		close(l.outbox)
	}
	l.mu.Unlock()
	select {
	case <-l.flushed:
	case <-time.After(flushTimeout):
	}
	return l.stream.Close()
}

func (l *Link) read(decoder Decoder) {
	defer close(l.inbox)
	for data := range l.stream.reads {
		decoder.Decode(data, data == nil || l.stream.url.datagrams(), l.deliver)
		l.noise.Store(decoder.noise)
	}
}

func (l *Link) deliver(m mavlink.Message) {
	for {
		select {
		case l.inbox <- m:
			return
		default:
		}
		select {
		case <-l.inbox:
			l.droppedIn.Add(1)
		default:
		}
	}
}

func (l *Link) write() {
	defer close(l.flushed)
	for queued := range l.outbox {
		if time.Since(queued.queued) > maxQueueTime {
			l.droppedOut.Add(1)
		} else if _, err := l.stream.Write(queued.data); err != nil {
			l.droppedOut.Add(1)
		}
	}
}
