// Package link carries MAVLink messages, or plain bytes, over serial ports, UDP and TCP. Links reconnect
// by themselves, never block their caller on a write, and count whatever they drop.
package link

import (
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Kind is a link's transport.
type Kind string

// The transports.
const (
	Serial       Kind = "serial"
	UDP          Kind = "udp"           // talks to one address
	UDPListen    Kind = "udp-listen"    // talks to everyone it has lately heard from
	UDPBroadcast Kind = "udp-broadcast" // talks to everyone on a subnet's port, itself included
	TCP          Kind = "tcp"
	TCPListen    Kind = "tcp-listen" // talks to one caller at a time
)

// urlForms lists the ways to write a URL.
const urlForms = "serial:DEVICE:BAUD, udp:HOST:PORT, udp-listen:ADDR:PORT, udp-broadcast:ADDR:PORT, tcp:HOST:PORT or tcp-listen:ADDR:PORT"

// URL says where a link leads. The zero URL names no link.
type URL struct {
	Kind    Kind
	Address string // a device, or host:port
	Baud    int
}

// ParseURL reads a URL such as serial:/dev/ttyACM0:115200 or udp:127.0.0.1:14550. A listener's port may be 0, which lets the system choose.
func ParseURL(text string) (URL, error) {
	kind, rest, _ := strings.Cut(text, ":")
	url := URL{Kind: Kind(kind), Address: strings.TrimPrefix(rest, "//")}
	switch url.Kind {
	case Serial:
		return parseSerial(text, url.Address)
	case UDP, UDPListen, UDPBroadcast, TCP, TCPListen:
		host, port, err := net.SplitHostPort(url.Address)
		if err != nil || host == "" {
			return URL{}, fmt.Errorf("link %q needs a host and a port, as in %s:127.0.0.1:14550", text, kind)
		}
		if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 && !url.listens() {
			return URL{}, fmt.Errorf("link %q: the port must be a number from 1 to 65535", text)
		}
		return url, nil
	}
	return URL{}, fmt.Errorf("link %q is not one of %s", text, urlForms)
}

func parseSerial(text, rest string) (URL, error) {
	colon := strings.LastIndexByte(rest, ':') // names under /dev/serial/by-path hold colons too
	baud, err := strconv.Atoi(rest[colon+1:])
	if colon < 1 || err != nil || baud <= 0 {
		return URL{}, fmt.Errorf("link %q needs a device and a baud rate, as in serial:/dev/ttyACM0:115200", text)
	}
	return URL{Kind: Serial, Address: rest[:colon], Baud: baud}, nil
}

// String is the inverse of ParseURL.
func (u URL) String() string {
	switch u.Kind {
	case "":
		return ""
	case Serial:
		return fmt.Sprintf("%s:%s:%d", u.Kind, u.Address, u.Baud)
	}
	return string(u.Kind) + ":" + u.Address
}

func (u URL) listens() bool { return u.Kind == UDPListen || u.Kind == TCPListen }

func (u URL) datagrams() bool { return u.Kind == UDP || u.Kind == UDPListen || u.Kind == UDPBroadcast }
