package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"
)

const (
	retryPause   = 250 * time.Millisecond
	firstTryWait = time.Second
	maxDatagram  = 1 << 16
	readAhead    = 64 // reads that wait for the consumer before the transport is left to fill
)

// errDown is returned by a write while there is nobody to write to.
var errDown = errors.New("the link is down")

// Status is the state of a link, and what it has carried and dropped.
type Status struct {
	Up          bool  // a port or socket is open; with UDP that does not mean that anyone listens
	Connections int   // how often it has come up
	Problem     error // why it is down; nil if it is up, or has not failed yet
	BytesIn     uint64
	BytesOut    uint64

	// Only a Link counts these.
	NoiseBytes uint64 // not part of a known message with a true checksum
	DroppedIn  uint64 // messages that the consumer was too slow for
	DroppedOut uint64 // messages that were not sent
}

// Stream is a byte stream that reconnects. What is in flight during an outage is lost, so its
// protocol must be able to find the next frame. One goroutine may read while others write.
type Stream struct {
	url     URL
	stop    context.CancelFunc
	release func()
	tried   chan struct{} // signalled when an attempt to connect ends, either way
	done    chan struct{}
	reads   chan []byte // nil marks the end of a connection
	unread  []byte

	mu     sync.Mutex
	conn   io.ReadWriteCloser
	status Status
}

// OpenStream tries url once, briefly, and goes on trying in the background. It fails only if a listener cannot bind.
func OpenStream(url URL) (*Stream, error) {
	connect, bound, release, err := prepare(url)
	if err != nil {
		return nil, fmt.Errorf("link %s: %w", url, err)
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Stream{
		url: bound, stop: stop, release: release,
		tried: make(chan struct{}, 1), done: make(chan struct{}), reads: make(chan []byte, readAhead),
	}
	go s.run(ctx, connect)
	if url.Kind != TCPListen {
		select { // so that a first write to a peer that is there is not lost
		case <-s.tried:
		case <-time.After(firstTryWait):
		}
	}
	return s, nil
}

// URL returns where the stream leads, with the port that the system chose if 0 was asked for.
func (s *Stream) URL() URL { return s.url }

// Status returns the state of the stream.
func (s *Stream) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

// Read waits for bytes, through any outage. Its only error is io.EOF, after Close.
func (s *Stream) Read(p []byte) (int, error) {
	for len(s.unread) == 0 {
		var open bool
		if s.unread, open = <-s.reads; !open {
			return 0, io.EOF
		}
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

// Write sends p, as one datagram over UDP. It does not wait for a connection.
func (s *Stream) Write(p []byte) (int, error) {
	s.mu.Lock()
	conn := s.conn
	s.mu.Unlock()
	if conn == nil {
		return 0, errDown
	}
	n, err := conn.Write(p)
	s.mu.Lock()
	s.status.BytesOut += uint64(n)
	s.mu.Unlock()
	return n, err
}

// Close ends the stream and frees its port. It may be called more than once.
func (s *Stream) Close() error {
	s.stop()
	s.release()
	<-s.done
	return nil
}

func (s *Stream) run(ctx context.Context, connect connector) {
	defer close(s.done)
	defer close(s.reads)
	buffer := make([]byte, maxDatagram)
	for ctx.Err() == nil {
		conn, err := connect(ctx)
		if err == nil {
			err = s.serve(ctx, conn, buffer)
		}
		s.setConnection(nil, err)
		select {
		case <-ctx.Done():
		case <-time.After(retryPause):
		}
	}
}

func (s *Stream) setConnection(conn io.ReadWriteCloser, problem error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conn, s.status.Up, s.status.Problem = conn, conn != nil, problem
	if conn != nil {
		s.status.Connections++
	}
	select {
	case s.tried <- struct{}{}:
	default:
	}
}

// serve reads conn until it fails, and returns why it did.
func (s *Stream) serve(ctx context.Context, conn io.ReadWriteCloser, buffer []byte) error {
	hangUp := sync.OnceFunc(func() { conn.Close() })
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()
	s.setConnection(conn, nil)
	for {
		n, err := conn.Read(buffer)
		if n > 0 {
			s.mu.Lock()
			s.status.BytesIn += uint64(n)
			s.mu.Unlock()
			s.deliver(ctx, append([]byte(nil), buffer[:n]...))
		}
		if err != nil {
			s.deliver(ctx, nil)
			return fmt.Errorf("connection lost: %w", err)
		}
	}
}

func (s *Stream) deliver(ctx context.Context, data []byte) {
	select {
	case s.reads <- data:
	case <-ctx.Done():
	}
}
