// Package pluginv1 is version 1 of the contract between Shoal and its plugins: the gRPC services and messages
// of plugin.proto, the limits that a plugin must keep to, and the way that one is started.
//
// A plugin written in Go uses the messages from here, and leaves the rest to package plugins.
package pluginv1

//go:generate sh generate.sh

import (
	"context"
	"time"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// The limits. Shoal restarts a plugin that breaks one.
const (
	OpenTimeout     = 20 * time.Second // from the program's start to its Description
	PingTimeout     = 10 * time.Second // from a driver's start or last ping to its next
	VerdictTimeout  = 5 * time.Second  // for one Classify
	MaxMessageBytes = 1 << 20

	// A driver's rates are averaged over RateWindow, so a backlog may arrive in a burst.
	MaxPingsPerSecond = 200
	MaxBytesPerSecond = 4 << 20
	RateWindow        = 5 * time.Second
)

// handshake keeps a person from running a plugin by mistake, and settles the version. It gives no security.
func handshake() plugin.HandshakeConfig {
	return plugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "SHOAL_PLUGIN", MagicCookieValue: "sonar"}
}

// Serve is the plugin's side of the handshake. It serves what register adds, until Shoal says to stop.
func Serve(register func(*grpc.Server)) {
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: handshake(),
		Plugins:         plugin.PluginSet{servicesKey: &services{register: register}},
		GRPCServer:      plugin.DefaultGRPCServer,
		Logger:          silentLogger(),
	})
}

const servicesKey = "shoal"

// services adapts the contract to go-plugin.
type services struct {
	plugin.NetRPCUnsupportedPlugin
	register func(*grpc.Server)
}

func (s *services) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	s.register(server)
	return nil
}

func (*services) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return conn, nil
}
