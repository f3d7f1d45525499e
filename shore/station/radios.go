package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

const (
	stepPeriod = 50 * time.Millisecond
	// A link has this long to come up, and to carry something, before the operator is told that it has not.
	linkGrace = 5 * time.Second
)

// radios are a station's links to the fleet.
type radios []*link.Link

func openRadios(wanted settings.MeshLinks) (radios, error) {
	if len(wanted) == 0 {
		return nil, errors.New("--mesh is needed: name the link to the fleet, such as serial:/dev/ttyUSB0:57600")
	}
	var opened radios
	for _, each := range wanted {
		if each.URL.Kind == "" {
			opened.close()
			return nil, errors.New("--mesh autopilot: a station has no autopilot; give the radio's URL")
		}
		l, err := link.Open(each.URL)
		if err != nil {
			opened.close()
			return nil, err
		}
		opened = append(opened, l)
	}
	return opened, nil
}

func (r radios) close() {
	for _, l := range r {
		_ = l.Close() // nothing that was still queued matters
	}
}

// exchange passes packets between the links and the node until ctx ends.
func (s *Station) exchange(ctx context.Context) {
	began := time.Now()
	ticker := time.NewTicker(stepPeriod)
	defer ticker.Stop()
	var messages []mavlink.Message
	for told := ""; ctx.Err() == nil; <-ticker.C {
		now := time.Since(began)
		for i, l := range s.radios {
			messages = l.Drain(messages[:0])
			for _, message := range messages {
				switch body := message.Body.(type) {
				case *common.MessageTunnel:
					s.shared.Receive(now, i, body)
				case *common.MessageRadioStatus:
					s.shared.RadioStatus(i, body.Txbuf)
				}
			}
		}
		s.send(s.shared.Flush(now))
		if troubles := s.problems(); now > linkGrace && troubles != told {
			told = troubles
			s.shared.Alert(troubles)
			s.log.Warn(cmp.Or(troubles, "the links and the journal are working"))
		}
	}
}

func (s *Station) send(packets []mesh.Outbound) {
	for _, packet := range packets {
		// The mesh makes up for a packet that a link drops.
		_ = s.radios[packet.Link].Send(mavlink.Message{System: s.id, Component: mavlink.CompanionComponent, Body: packet.Message})
	}
}

func (s *Station) problems() string {
	var troubles []string
	for _, l := range s.radios {
		switch status := l.Status(); {
		case status.Problem != nil:
			troubles = append(troubles, fmt.Sprintf("The link %s is down: %v", l.URL(), status.Problem))
		case status.BytesIn == 0:
			troubles = append(troubles, fmt.Sprintf("Nothing has arrived on %s.", l.URL()))
		case status.NoiseBytes > status.BytesIn/2:
			troubles = append(troubles, fmt.Sprintf("What arrives on %s is not MAVLink: check the baud rate.", l.URL()))
		}
	}
	if problem := s.journals.problem(); problem != nil {
		troubles = append(troubles, fmt.Sprintf("The journal cannot be written: %v", problem))
	}
	return strings.Join(troubles, "\n")
}
