package daemon

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"
)

const (
	requestTimeout = 10 * time.Second
	maxClients     = 16
)

// server gives the daemon's health and metrics over HTTP. Nothing that it serves changes anything.
type server struct{ http *http.Server }

func serve(address string, health func() *Health, log *slog.Logger) (*server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--metrics: %w", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(health), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true}))
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		snapshot := health()
		w.Header().Set("Content-Type", "application/json")
		if !snapshot.Healthy {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		_ = json.NewEncoder(w).Encode(snapshot) // fails only if the client has gone
	})
	s := &server{&http.Server{Handler: routes, ReadTimeout: requestTimeout, WriteTimeout: requestTimeout}}
	go func() { _ = s.http.Serve(netutil.LimitListener(listener, maxClients)) }()
	log.Info("serving /healthz and /metrics", "address", listener.Addr().String())
	return s, nil
}

func (s *server) close() { s.http.Close() }

// collector turns the latest snapshot into metrics.
type collector func() *Health

// Describe names nothing ahead, since some metrics come and go.
func (collector) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector.
func (c collector) Collect(out chan<- prometheus.Metric) {
	h := c()
	gauge := func(name, help string, value float64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("shoal_"+name, help, nil, labels), prometheus.GaugeValue, value)
	}
	counter := func(name, help string, value uint64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("shoal_"+name+"_total", help, nil, labels), prometheus.CounterValue, float64(value))
	}
	gauge("healthy", "1 if nothing is wrong.", oneIf(h.Healthy), nil)
	gauge("warnings", "Matters that need attention but do not stop the survey, as /healthz lists them.", float64(len(h.Warnings)), nil)
	gauge("autopilot_up", "1 while the autopilot's heartbeat is fresh.", oneIf(h.Alive), nil)
	gauge("state", "What the vehicle is doing, and why.", 1, prometheus.Labels{"action": h.Action, "reason": h.Reason})
	gauge("coverage_ratio", "Part of the water that the fleet is known to have searched.", h.Coverage, nil)
	gauge("contacts", "Contacts known.", float64(h.Contacts), nil)
	gauge("peers", "Other vehicles that hold a share.", float64(h.Peers), nil)
	if h.Battery != nil {
		gauge("battery_ratio", "Part of a full charge that is left.", *h.Battery, nil)
	}
	if h.TimeLeft != nil {
		gauge("battery_left_seconds", "Time under way until the reserve.", *h.TimeLeft, nil)
	}
	for name, status := range h.links {
		labels := prometheus.Labels{"link": name}
		gauge("link_up", "1 while the link's port or socket is open.", oneIf(status.Up), labels)
		counter("link_connections", "Times that the link has come up.", uint64(status.Connections), labels)
		counter("link_received_bytes", "Bytes received.", status.BytesIn, labels)
		counter("link_sent_bytes", "Bytes sent.", status.BytesOut, labels)
		counter("link_noise_bytes", "Bytes that were not part of a sound message.", status.NoiseBytes, labels)
		counter("link_dropped_in_messages", "Messages that arrived faster than they could be used.", status.DroppedIn, labels)
		counter("link_dropped_out_messages", "Messages that could not be sent.", status.DroppedOut, labels)
	}
	counter("mesh_sent_packets", "Mesh packets sent.", h.mesh.Sent, nil)
	counter("mesh_accepted_packets", "Mesh packets obeyed.", h.mesh.Accepted, nil)
	for reason, count := range map[string]uint64{
		"malformed": h.mesh.Malformed, "forged": h.mesh.Forged, "replayed": h.mesh.Replayed,
		"unproven": h.mesh.Unproven, "mismatched": h.mesh.Mismatched,
	} {
		counter("mesh_refused_packets", "Mesh packets not obeyed.", count, prometheus.Labels{"reason": reason})
	}
	gauge("journal_failing", "1 while the journal cannot be written.", oneIf(h.commits.Problem != nil), nil)
	counter("journal_commits", "Commits to the journal.", h.commits.Commits, nil)
	counter("journal_dropped_records", "Records given up while the journal could not be written.", h.commits.Dropped, nil)
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
