package link

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"
)

const (
	maxPeers     = 64
	peerLifetime = time.Minute
	socketBuffer = 1 << 20 // asked for; the system may grant less
)

// udpCaller is a socket that talks to one address. It outlasts "port unreachable" replies, so that
// the far end, when it starts, sees one steady source port.
type udpCaller struct{ *net.UDPConn }

func newUDPCaller(socket *net.UDPConn) udpCaller {
	_ = socket.SetReadBuffer(socketBuffer)
	return udpCaller{socket}
}

func (c udpCaller) Read(p []byte) (int, error) {
	for {
		if n, err := c.UDPConn.Read(p); !errors.Is(err, syscall.ECONNREFUSED) {
			return n, err
		}
	}
}

func (c udpCaller) Write(p []byte) (int, error) {
	n, err := c.UDPConn.Write(p)
	if errors.Is(err, syscall.ECONNREFUSED) { // it was about an earlier datagram; this one has not left
		return c.UDPConn.Write(p)
	}
	return n, err
}

// udpBroadcaster sends to a subnet's broadcast address, and hears what is sent there.
type udpBroadcaster struct {
	*net.UDPConn
	everyone *net.UDPAddr
}

func openBroadcast(address string) (io.ReadWriteCloser, error) {
	everyone, err := net.ResolveUDPAddr("udp4", address)
	if err != nil {
		return nil, err
	}
	local := everyone
	if runtime.GOOS == "windows" { // it cannot bind a broadcast address
		local = &net.UDPAddr{Port: everyone.Port}
	}
	socket, err := net.ListenUDP("udp4", local)
	if err != nil {
		return nil, err
	}
	_ = socket.SetReadBuffer(socketBuffer)
	return udpBroadcaster{socket, everyone}, nil
}

func (b udpBroadcaster) Write(p []byte) (int, error) { return b.WriteToUDP(p, b.everyone) }

// udpHub is a bound socket that answers everyone it has lately heard from.
type udpHub struct {
	socket *net.UDPConn

	mu    sync.Mutex
	peers []udpPeer // the most recently heard is last
}

type udpPeer struct {
	address netip.AddrPort
	heard   time.Time
}

func listenUDP(address string) (*udpHub, error) {
	local, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	socket, err := net.ListenUDP("udp", local)
	if err != nil {
		return nil, err
	}
	_ = socket.SetReadBuffer(socketBuffer)
	return &udpHub{socket: socket}, nil
}

func (h *udpHub) Read(p []byte) (int, error) {
	n, from, err := h.socket.ReadFromUDPAddrPort(p)
	if err != nil {
		return 0, err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.peers = slices.DeleteFunc(h.peers, func(peer udpPeer) bool { return peer.address == from })
	if len(h.peers) == maxPeers {
		h.peers = slices.Delete(h.peers, 0, 1)
	}
	h.peers = append(h.peers, udpPeer{from, time.Now()})
	return n, nil
}

func (h *udpHub) Write(p []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	// The last peer is never forgotten: it may be one that only listens.
	for len(h.peers) > 1 && time.Since(h.peers[0].heard) > peerLifetime {
		h.peers = slices.Delete(h.peers, 0, 1)
	}
	sent, failure := false, errDown
	for _, peer := range h.peers {
		if _, err := h.socket.WriteToUDPAddrPort(p, peer.address); err != nil {
			failure = err
		} else {
			sent = true
		}
	}
	if !sent {
		return 0, failure
	}
	return len(p), nil
}

// Close leaves the port bound, since a failed read does not spoil it; release unbinds it.
func (h *udpHub) Close() error { return nil }

func (h *udpHub) release() { h.socket.Close() }
