package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"go.bug.st/serial"
)

const (
	dialTimeout  = 3 * time.Second
	writeTimeout = 5 * time.Second
)

// keepAlive finds, in about ten seconds, a TCP peer that vanished without closing.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 4 * time.Second, Interval: 2 * time.Second, Count: 3}

// connector waits for a transport's next connection.
type connector func(context.Context) (io.ReadWriteCloser, error)

// prepare returns url's connector, and url with the port that a listener was given. Listeners bind
// here, so that a busy port is an error at once, and stay bound until release is called.
func prepare(url URL) (connect connector, bound URL, release func(), err error) {
	switch url.Kind {
	case Serial:
		return func(context.Context) (io.ReadWriteCloser, error) { return openSerial(url) }, url, func() {}, nil
	case UDP, TCP:
		return func(ctx context.Context) (io.ReadWriteCloser, error) { return dial(ctx, url) }, url, func() {}, nil
	case UDPBroadcast:
		return func(context.Context) (io.ReadWriteCloser, error) { return openBroadcast(url.Address) }, url, func() {}, nil
	case UDPListen:
		hub, err := listenUDP(url.Address)
		if err != nil {
			return nil, url, nil, err
		}
		url.Address = hub.socket.LocalAddr().String()
		return func(context.Context) (io.ReadWriteCloser, error) { return hub, nil }, url, hub.release, nil
	case TCPListen:
		config := net.ListenConfig{KeepAliveConfig: keepAlive}
		listener, err := config.Listen(context.Background(), "tcp", url.Address)
		if err != nil {
			return nil, url, nil, err
		}
		url.Address = listener.Addr().String()
		accept := func(context.Context) (io.ReadWriteCloser, error) {
			conn, err := listener.Accept()
			return tcpConn{conn}, err
		}
		return accept, url, func() { listener.Close() }, nil
	}
	return nil, url, nil, errors.New("no link is named")
}

// openSerial follows the device's name afresh each time, so a symbolic link may move to another port.
func openSerial(url URL) (io.ReadWriteCloser, error) {
	port, err := serial.Open(url.Address, &serial.Mode{BaudRate: url.Baud})
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", url.Address, err)
	}
	// Some USB devices stay silent until these lines rise; ports that lack the lines refuse, harmlessly.
	_ = port.SetDTR(true)
	_ = port.SetRTS(true)
	return port, nil
}

func dial(ctx context.Context, url URL) (io.ReadWriteCloser, error) {
	dialer := net.Dialer{Timeout: dialTimeout, KeepAliveConfig: keepAlive}
	conn, err := dialer.DialContext(ctx, string(url.Kind), url.Address)
	if err != nil {
		return nil, err
	}
	if socket, ok := conn.(*net.UDPConn); ok {
		return newUDPCaller(socket), nil
	}
	if conn.LocalAddr().String() == conn.RemoteAddr().String() {
		// Retrying an unused local port can, rarely, connect a socket to itself.
		conn.Close()
		return nil, fmt.Errorf("nothing listens on %s", url.Address)
	}
	return tcpConn{conn}, nil
}

// tcpConn hangs up on a peer that has stopped reading.
type tcpConn struct{ net.Conn }

func (c tcpConn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return 0, err
	}
	n, err := c.Conn.Write(p)
	if err != nil {
		c.Close()
	}
	return n, err
}
