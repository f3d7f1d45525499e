package plugins

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

// orphanGrace is how long the program outlives its session. It must not outlive a Shoal that was killed,
// or it would hold the sonar's port against the next one.
const orphanGrace = 2 * time.Second

var errNotOpen = errors.New("the plugin has not been opened")

// session serves Open for either role.
type session[T any] struct {
	pluginv1.UnimplementedPluginServer
	name   string
	role   pluginv1.Role
	open   func(Options) (T, error)
	opened atomic.Pointer[T]
}

func (s *session[T]) Open(request *pluginv1.OpenRequest, stream grpc.ServerStreamingServer[pluginv1.Description]) error {
	context.AfterFunc(stream.Context(), func() {
		time.Sleep(orphanGrace)
		os.Exit(0)
	})
	implementation, err := s.open(request.GetOptions())
	if err != nil {
		return err
	}
	s.opened.Store(&implementation)
	if err := stream.Send(&pluginv1.Description{Name: s.name, Role: s.role}); err != nil {
		return err
	}
	<-stream.Context().Done()
	return nil
}

type driverServer struct {
	session[Driver]
	pluginv1.UnimplementedDriverServer
	streams sync.WaitGroup
}

func (s *driverServer) Stream(_ *pluginv1.StreamRequest, stream grpc.ServerStreamingServer[pluginv1.Ping]) error {
	driver := s.opened.Load()
	if driver == nil {
		return errNotOpen
	}
	s.streams.Add(1)
	defer s.streams.Done()
	var sending sync.Mutex // a driver may read its channels in separate goroutines
	return (*driver).Stream(stream.Context(), func(ping *pluginv1.Ping) error {
		sending.Lock()
		defer sending.Unlock()
		return stream.Send(ping)
	})
}

// waitForStreams lets a driver switch its sonar off before the program exits.
func (s *driverServer) waitForStreams() { s.streams.Wait() }

type classifierServer struct {
	session[Classifier]
	pluginv1.UnimplementedClassifierServer
}

func (s *classifierServer) Classify(ctx context.Context, detection *pluginv1.Detection) (*pluginv1.Verdict, error) {
	classifier := s.opened.Load()
	if classifier == nil {
		return nil, errNotOpen
	}
	return (*classifier).Classify(ctx, detection)
}
