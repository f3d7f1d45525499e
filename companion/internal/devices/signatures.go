package devices

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/signing"
)

// historyFile, in the state folder, keeps the signer's history through a restart.
const historyFile = "signing.json"

// signatureGate decides which messages need a signature, when there is a signing key.
//
// On the autopilot's link only orders and parameter changes for Shoal do. The rest is the vehicle's own telemetry, some of
// it from sensors that cannot sign, and mesh packets, which have their own proof. On a ground station's link everything
// does, because the bridge would pass it to the autopilot, and ArduPilot obeys unsigned messages on its USB port.
type signatureGate struct {
	signer    *signing.Signer // nil if there is no key, and then everything is admitted
	component uint8           // Shoal's
	refusal   string          // why an order was last refused

	unsaved chan struct{} // signalled when the history should be written
	saving  sync.WaitGroup
}

func openSignatureGate(s *settings.Settings, log *slog.Logger) (*signatureGate, error) {
	g := &signatureGate{component: uint8(s.Component)}
	if s.SigningKey == "" {
		return g, nil
	}
	secret, err := signing.ReadSecret(string(s.SigningKey))
	if err != nil {
		return nil, err
	}
	folder, err := s.StateFolder()
	if err != nil {
		return nil, err
	}
	g.signer, g.unsaved = signing.New(secret), make(chan struct{}, 1)
	path := filepath.Join(folder, historyFile)
	history, err := os.ReadFile(path)
	if err == nil {
		err = g.signer.Restore(history)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Warn("the record of signed orders cannot be read, so one from the last minute could be replayed", "file", path, "error", err)
	}
	g.saving.Go(func() { // beside the steering loop, which a slow disk must not hold up
		for range g.unsaved {
			if err := g.save(path); err != nil {
				log.Warn("the record of signed orders cannot be written", "error", err)
			}
		}
	})
	return g, nil
}

func (g *signatureGate) save(path string) error {
	history, err := g.signer.History()
	if err != nil {
		return err
	}
	return journal.WriteFile(path, history)
}

func (g *signatureGate) close() {
	if g.signer != nil {
		close(g.unsaved)
		g.saving.Wait()
	}
}

func (g *signatureGate) admitFromAutopilot(m mavlink.Message, system uint8) bool {
	if g.signer == nil || !isOrder(m) {
		return true
	}
	to := target(m.Body, "TargetSystem")
	forAnother := to != 0 && system != 0 && to != system // until the autopilot is heard, any system may be ours
	return forAnother || target(m.Body, "TargetComponent") != g.component || g.admit(m)
}

func (g *signatureGate) admitFromGround(m mavlink.Message) bool {
	_, fromRadio := m.Body.(*common.MessageRadioStatus) // a radio cannot sign, and ArduPilot too makes this exception
	return g.signer == nil || fromRadio || g.admit(m)
}

func (g *signatureGate) admit(m mavlink.Message) bool {
	switch {
	case !isOrder(m):
	case m.Authentic():
		select {
		case g.unsaved <- struct{}{}:
		default:
		}
	default:
		g.refusal = fmt.Sprintf("An order from system %d was ignored: %s", m.System, signatureFault(m))
	}
	return m.Authentic()
}

// isOrder tells whether m is a command or a parameter change.
func isOrder(m mavlink.Message) bool {
	switch m.Body.(type) {
	case *common.MessageCommandLong, *common.MessageCommandInt, *common.MessageParamSet:
		return true
	}
	return false
}

func signatureFault(m mavlink.Message) string {
	switch {
	case m.Signature == nil:
		return "it is not signed"
	case m.Signature.Verdict == mavlink.Stale:
		return "it is a repeat, or its sender's clock is slow"
	}
	return "it is signed with another key"
}
