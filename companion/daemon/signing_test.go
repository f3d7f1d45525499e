//go:build unix

package daemon_test

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/signing"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

const passphrase = "slack water at noon"

func keyFile(t *testing.T, passphrase string) string {
	path := filepath.Join(t.TempDir(), "signing.key")
	require.NoError(t, os.WriteFile(path, []byte(passphrase+"\n"), 0o600))
	return path
}

// signingStation is a ground station that has the key, on the daemon's --gcs link.
type signingStation struct {
	*link.Link
	t      *testing.T
	signer *signing.Signer
	heard  []mavlink.Message
}

func newSigningStation(t *testing.T) *signingStation {
	secret, err := signing.ParseSecret([]byte(passphrase))
	require.NoError(t, err)
	s := &signingStation{t: t, signer: signing.New(secret)}
	s.Link, err = link.OpenSigned(link.URL{Kind: link.UDPListen, Address: "127.0.0.1:0"}, s.signer, 0)
	require.NoError(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func fromStation(body message.Message) mavlink.Message {
	return mavlink.Message{System: 255, Component: 190, Body: body}
}

// sign returns a signed message that can be sent more than once, with Forward.
func (s *signingStation) sign(body message.Message) mavlink.Message {
	frame, err := (&link.Encoder{Signer: s.signer}).Encode(fromStation(body))
	require.NoError(s.t, err)
	m := fromStation(body)
	m.Signature = &mavlink.Signature{Frame: frame}
	return m
}

// hears tells whether a rightly signed message of that kind has come from the component.
func (s *signingStation) hears(component uint8, kind message.Message) bool {
	s.heard = s.Drain(s.heard)
	for _, m := range s.heard {
		if m.Component == component && m.Body.GetID() == kind.GetID() && m.Authentic() {
			return true
		}
	}
	return false
}

func orderTo(component uint8, action groundstation.Action) message.Message {
	return &common.MessageCommandLong{TargetSystem: 1, TargetComponent: component, Command: action.MAVCmd()}
}

func TestWithAKeyOnlySignedOrdersAreObeyedAndOnlyOnce(t *testing.T) {
	const component = 192
	p, shore := newPond(t, 200, 44), newSigningStation(t)
	b := p.launch(pilot.Config{}, "--gcs", "udp:"+shore.URL().Address, "--signing-key", keyFile(t, passphrase), "--component", "192")
	b.onHear = func(m mavlink.Message) {
		require.NotNil(t, m.Signature, "%T reached the autopilot unsigned", m.Body)
		require.NotEqual(t, uint8(254), m.System, "a stranger's command crossed the bridge")
	}
	p.Idle("a signed heartbeat", func() bool { return shore.hears(component, &common.MessageHeartbeat{}) })

	b.Forward(orderTo(component, groundstation.Start))
	require.NoError(t, shore.Forward(mavlink.Message{System: 254, Body: &common.MessageSetMode{TargetSystem: 1}}))
	p.Idle("the refusal", func() bool { return b.said("system 255 was ignored: it is not signed") })
	require.False(t, b.health().Started)

	start := shore.sign(orderTo(component, groundstation.Start))
	require.NoError(t, shore.Forward(start))
	p.Idle("the start", func() bool { return b.health().Started })
	p.Idle("its record", func() bool {
		_, err := os.Stat(filepath.Join(b.state, "signing.json"))
		return err == nil
	})

	b.crash()
	b.boot()
	require.NoError(t, b.Link.Forward(start)) // after a restart, and by the other link
	p.Idle("the refusal of a replay", func() bool { return b.said("it is a repeat") })
}

func TestRealRoverWithSigning(t *testing.T) {
	r := launchReal(t, "SHOAL_TEST_ROVER", func(spec *firmware.Spec) { spec.TelemetryPort = true })
	const stepsSince2015 = 350_000_000 * 100_000
	r.vehicle.Send(&common.MessageSetupSigning{
		TargetSystem: 1, TargetComponent: 1, SecretKey: sha256.Sum256([]byte(passphrase)), InitialTimestamp: stepsSince2015,
	})
	r.run(2 * time.Second)
	state, shore := t.TempDir(), newSigningStation(t)
	start := func(args ...string) *process {
		return startProcess(t, nil, append(args, "--autopilot", "udp:"+r.port.URL().Address, "--clock", "autopilot", "--state", state, "--arm")...)
	}

	for complaint, args := range map[string][]string{"signing is the likely cause": nil, "another key": {"--signing-key", keyFile(t, "neap tide")}} {
		daemon := start(args...)
		r.until(complaint, 2*time.Minute, func() bool { return daemon.said(complaint) })
		daemon.kill()
	}

	args := []string{"--signing-key", keyFile(t, passphrase), "--gcs", "udp:" + shore.URL().Address}
	daemon := start(args...)
	r.until("the fence, and signed telemetry ashore", 2*time.Minute, func() bool {
		return daemon.said("survey loaded") && shore.hears(1, &common.MessageHeartbeat{}) && shore.hears(191, &common.MessageHeartbeat{})
	})
	r.run(time.Minute) // until the estimator has a position
	require.NoError(t, shore.Forward(fromStation(orderTo(191, groundstation.Start))))
	r.until("the refusal", time.Minute, func() bool { return daemon.said("it is not signed") })
	require.Zero(t, r.setpoints)
	require.NoError(t, shore.Send(fromStation(orderTo(191, groundstation.Start))))
	r.until("the start", 3*time.Minute, func() bool { return r.setpoints > 50 && r.speed() > 1 })

	daemon.kill()
	r.run(20 * time.Second)
	daemon = start(args...)
	r.until("resuming after the restart", 2*time.Minute, func() bool { return daemon.said("survey loaded") && r.speed() > 1.5 })

	hold := fromStation(&common.MessageCommandLong{
		TargetSystem: 1, TargetComponent: 1, Command: common.MAV_CMD_DO_SET_MODE, Param1: 1, Param2: autopilot.RoverHold,
	})
	require.NoError(t, shore.Forward(hold))
	r.run(5 * time.Second)
	require.EqualValues(t, autopilot.RoverGuided, r.mode, "an unsigned command was obeyed")
	require.NoError(t, shore.Send(hold))
	r.until("a signed command through the bridge", 20*time.Second, func() bool { return r.mode == autopilot.RoverHold })
}
