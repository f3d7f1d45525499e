package devices

import (
	"github.com/shoal-fleet/shoal/companion/internal/devices/ais"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/mavlink/link"
)

// maxReports bounds the reports that wait for a step. Both AIS channels together carry 75 a second at most.
const maxReports = 512

// Receiver reads an AIS receiver. A nil one has no reports.
type Receiver struct {
	stream  *link.Stream
	reports chan traffic.Report
	done    chan struct{}
}

func openReceiver(url link.URL) (*Receiver, error) {
	if url.Kind == "" {
		return nil, nil
	}
	stream, err := link.OpenStream(url)
	if err != nil {
		return nil, err
	}
	r := &Receiver{stream: stream, reports: make(chan traffic.Report, maxReports), done: make(chan struct{})}
	go r.read()
	return r, nil
}

// read ends when the stream is closed. Until then the stream reconnects by itself.
func (r *Receiver) read() {
	defer close(r.done)
	for reader := ais.NewReader(r.stream); ; {
		report, err := reader.Next()
		if err != nil {
			return
		}
		select {
		case r.reports <- report:
		default: // a flood is dropped, and not left to grow stale in a queue
		}
	}
}

// Take returns the reports that have come since the last call.
func (r *Receiver) Take() (reports []traffic.Report) {
	if r == nil {
		return nil
	}
	for range len(r.reports) {
		reports = append(reports, <-r.reports)
	}
	return reports
}

// Status returns the state of the receiver's link.
func (r *Receiver) Status() link.Status { return r.stream.Status() }

func (r *Receiver) close() {
	if r != nil {
		r.stream.Close()
		<-r.done
	}
}
