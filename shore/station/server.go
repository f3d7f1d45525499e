// Package station serves the shore page, from which an operator watches and commands a fleet.
package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/shore/basemap"
)

// DefaultAddress is where the page is served unless that port is taken, when any free one is used.
const DefaultAddress = "127.0.0.1:8750"

const (
	shortestToken = 12
	writeTimeout  = 2 * time.Minute
)

// Options say who can reach the page, and what its chart is drawn over.
type Options struct {
	Address string       // HOST:PORT; empty means DefaultAddress
	Token   string       // needed for any address but loopback
	Basemap *basemap.Map // optional
	Mosaic  *basemap.Map // optional
}

// AddFlags declares the flags that every command which serves the page shares.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.Address, "listen", "",
		"serve the station's page at this `HOST:PORT`; any host but loopback needs --token (default "+DefaultAddress+", or a free port)")
	flags.StringVar(&o.Token, "token", "", "the `SECRET` that a browser must show to the station's page (or set SHOAL_TOKEN)")
}

// backdrop is the pictures under the chart. Either may be nil.
type backdrop struct{ basemap, mosaic *basemap.Map }

// Server is an open port, on which the page can be served.
type Server struct {
	listener net.Listener
	token    string
	under    backdrop
}

// Listen opens the port. Its errors are the user's to correct.
func Listen(options Options) (*Server, error) {
	token := cmp.Or(options.Token, os.Getenv("SHOAL_TOKEN"))
	if token != "" && len(token) < shortestToken {
		return nil, fmt.Errorf("--token: use at least %d characters, so that it cannot be guessed", shortestToken)
	}
	address := cmp.Or(options.Address, DefaultAddress)
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return nil, fmt.Errorf("--listen %q: expected HOST:PORT, such as %s", address, DefaultAddress)
	}
	if !isLoopback(host) && token == "" {
		return nil, fmt.Errorf("--listen %s: others could command the fleet there; give --token too", address)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil && options.Address == "" {
		listener, err = net.Listen("tcp", net.JoinHostPort(host, "0"))
	}
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	return &Server{listener, token, backdrop{options.Basemap, options.Mosaic}}, nil
}

// URL returns the address to open in a browser, with the token if there is one.
func (s *Server) URL() string {
	bound := s.listener.Addr().(*net.TCPAddr)
	host := bound.IP.String()
	if bound.IP.IsUnspecified() {
		host = outwardAddress()
	}
	address := url.URL{Scheme: "http", Host: net.JoinHostPort(host, strconv.Itoa(bound.Port)), Path: "/"}
	if s.token != "" {
		address.RawQuery = url.Values{"token": {s.token}}.Encode()
	}
	return address.String()
}

// outwardAddress returns an address of this computer that a tablet could use.
func outwardAddress() string {
	addresses, _ := net.InterfaceAddrs() // with none, loopback is all that is left
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && network.IP.To4() != nil && network.IP.IsGlobalUnicast() {
			return network.IP.String()
		}
	}
	return "127.0.0.1"
}

// Serve serves the page until ctx ends, and closes the port. In a simulation, fail stops a vehicle dead, and is
// called from any goroutine; otherwise it is nil.
func (s *Server) Serve(ctx context.Context, fleet Fleet, fail func(vehicle int) error) error {
	server := &http.Server{
		Handler:           guard(s.token, newHandler(fleet, fail, s.under)),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       2 * time.Minute,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("the station's page: %w", err)
	}
	return nil
}

// Close frees the port of a server that was never served.
func (s *Server) Close() error { return s.listener.Close() }
