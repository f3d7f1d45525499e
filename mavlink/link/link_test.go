package link

import (
	"bytes"
	"io"
	"net"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/signing"
)

const patience = 30 * time.Second

func open(t *testing.T, kind Kind, address string) *Link {
	t.Helper()
	l, err := Open(URL{Kind: kind, Address: address, Baud: 57600})
	require.NoError(t, err)
	t.Cleanup(func() { l.Close() })
	return l
}

func openStream(t *testing.T, kind Kind, address string) *Stream {
	t.Helper()
	s, err := OpenStream(URL{Kind: kind, Address: address})
	require.NoError(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func next(t *testing.T, l *Link) mavlink.Message {
	t.Helper()
	select {
	case m := <-l.Messages():
		return m
	case <-time.After(patience):
		require.FailNow(t, "no message came", "%+v", l.Status())
		return mavlink.Message{}
	}
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, patience, 5*time.Millisecond)
}

// requirePath repeats a message until it gets through.
func requirePath(t *testing.T, from, to *Link, n int) {
	t.Helper()
	eventually(t, func() bool {
		got := to.Drain(nil)
		return from.Send(ping(n)) == nil && len(got) > 0 && bytes.Equal(framed(t, got[len(got)-1]), framed(t, ping(n)))
	})
}

func TestCallersOutlastTheirListener(t *testing.T) {
	for calls, listens := range map[Kind]Kind{UDP: UDPListen, TCP: TCPListen} {
		t.Run(string(calls), func(t *testing.T) {
			listener := open(t, listens, "127.0.0.1:0")
			address := listener.URL().Address
			caller := open(t, calls, address)
			requirePath(t, caller, listener, 1)
			requirePath(t, listener, caller, 2)

			require.NoError(t, listener.Close())
			require.NoError(t, caller.Send(ping(3)))
			if calls == TCP {
				eventually(t, func() bool { return caller.Status().Problem != nil })
			}
			listener = open(t, listens, address)
			requirePath(t, caller, listener, 4)
			requirePath(t, listener, caller, 5)
		})
	}
}

func TestListenerAnswersEveryCaller(t *testing.T) {
	listener := open(t, UDPListen, "127.0.0.1:0")
	first, second := open(t, UDP, listener.URL().Address), open(t, UDP, listener.URL().Address)
	requirePath(t, first, listener, 1)
	requirePath(t, second, listener, 2)
	require.NoError(t, listener.Send(ping(3)))
	require.Equal(t, ping(3), next(t, first))
	require.Equal(t, ping(3), next(t, second))
}

func TestBroadcastReachesThePortsListeners(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux broadcasts on loopback")
	}
	_, port, err := net.SplitHostPort(open(t, UDPListen, "127.0.0.1:0").URL().Address)
	require.NoError(t, err)
	l := open(t, UDPBroadcast, "127.255.255.255:"+port)
	requirePath(t, l, l, 1)
}

func TestBusyPortIsAnError(t *testing.T) {
	taken := open(t, UDPListen, "127.0.0.1:0").URL()
	_, err := Open(taken)
	require.ErrorContains(t, err, taken.String())
}

func TestEveryFrameOfALongDatagramArrives(t *testing.T) {
	listener := open(t, UDPListen, "127.0.0.1:0")
	var datagram []byte
	for n := range 50 {
		datagram = append(datagram, framed(t, ping(n))...)
	}
	_, err := openStream(t, UDP, listener.URL().Address).Write(datagram)
	require.NoError(t, err)
	for n := range 50 {
		require.Equal(t, ping(n), next(t, listener))
	}
}

func TestSlowConsumerLosesTheOldestAndIsTold(t *testing.T) {
	listener := open(t, TCPListen, "127.0.0.1:0")
	var burst []byte
	for n := range inboxSize + 100 {
		burst = append(burst, framed(t, ping(n))...)
	}
	sender := openStream(t, TCP, listener.URL().Address)
	eventually(t, func() bool { return sender.Status().Up })
	_, err := sender.Write(burst)
	require.NoError(t, err)
	eventually(t, func() bool { return listener.Status().DroppedIn == 100 })
	require.Equal(t, ping(100), next(t, listener))
}

func TestCloseSendsWhatIsQueued(t *testing.T) {
	listener := open(t, UDPListen, "127.0.0.1:0")
	caller := open(t, UDP, listener.URL().Address)
	require.NoError(t, caller.Send(ping(1)))
	require.NoError(t, caller.Close())
	require.Equal(t, ping(1), next(t, listener))
	require.ErrorIs(t, caller.Send(ping(2)), errDown)
}

func TestUnsentMessagesAreCounted(t *testing.T) {
	alone := open(t, UDPListen, "127.0.0.1:0")
	require.NoError(t, alone.Send(ping(1)))
	eventually(t, func() bool { return alone.Status().DroppedOut == 1 })
}

func TestStreamReadsDatagramsInPiecesAndEndsOnClose(t *testing.T) {
	listener := openStream(t, UDPListen, "127.0.0.1:0")
	sent := bytes.Repeat([]byte("$SDDPT"), 500)
	_, err := openStream(t, UDP, listener.URL().Address).Write(sent)
	require.NoError(t, err)
	got := make([]byte, len(sent))
	for _, piece := range [][]byte{got[:10], got[10:]} {
		_, err = io.ReadFull(listener, piece)
		require.NoError(t, err)
	}
	require.Equal(t, sent, got)

	require.NoError(t, listener.Close())
	_, err = listener.Read(got)
	require.ErrorIs(t, err, io.EOF)
}

func TestForwardingKeepsASignatureAndAddsNone(t *testing.T) {
	signer := func() *signing.Signer {
		secret, err := signing.ParseSecret([]byte("slack water"))
		require.NoError(t, err)
		return signing.New(secret)
	}
	far, err := OpenSigned(URL{Kind: UDPListen, Address: "127.0.0.1:0"}, signer(), 0)
	require.NoError(t, err)
	defer far.Close()
	near, err := OpenSigned(URL{Kind: UDP, Address: far.URL().Address}, signer(), 0)
	require.NoError(t, err)
	defer near.Close()

	require.NoError(t, near.Send(ping(1)))
	require.True(t, next(t, far).Authentic())
	require.NoError(t, near.Forward(ping(2)))
	require.Equal(t, ping(2), next(t, far))

	wire, err := (&Encoder{Signer: signer()}).Encode(mavlink.Message{System: 255, Body: ping(3).Body})
	require.NoError(t, err)
	new(Decoder).Decode(wire, true, func(m mavlink.Message) {
		require.Equal(t, mavlink.Unchecked, m.Signature.Verdict)
		require.NoError(t, near.Forward(m))
		require.NoError(t, near.Forward(m))
	})
	require.Equal(t, &mavlink.Signature{Frame: wire, Verdict: mavlink.Authentic}, next(t, far).Signature)
	require.Equal(t, mavlink.Stale, next(t, far).Signature.Verdict)
}
