package ping

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/nmea"
)

// navigation follows the vehicle through the MAVLink and NMEA messages that SonarView wraps in its log.
type navigation struct {
	fix   *sonar.Fix    // nil once it has been taken
	at    time.Duration // on the autopilot's or the receiver's clock
	timed bool

	heading    float64 // from ATTITUDE, or else from a ping
	hasHeading bool
	attitude   bool      // ATTITUDE has been seen
	system     uint8     // of the vehicle; 0 until it gives a position
	filtered   bool      // GLOBAL_POSITION_INT has been seen, so coarser positions are ignored
	boot       time.Time // the UTC at which the autopilot started; zero if unknown

	text      bytes.Buffer
	sentences *nmea.Reader
}

// mavlinkFields holds the fields that are read, of any message, as mavlink2rest spells them.
type mavlinkFields struct {
	Type       string
	PacketType string `json:"mavpackettype"` // pymavlink's name for Type
	Lat, Lon   float64
	Hdg, Yaw   *float64
	FixType    json.RawMessage `json:"fix_type"`
	BootMillis float64         `json:"time_boot_ms"`
	UnixMicros float64         `json:"time_unix_usec"`
}

// takeMAVLink takes a message as JSON, and tells whether it was sound.
func (n *navigation) takeMAVLink(payload []byte) bool {
	wanted := func(name string) bool { return bytes.Contains(payload, []byte(`"`+name+`"`)) }
	if !wanted("GLOBAL_POSITION_INT") && !wanted("GPS_RAW_INT") && !wanted("ATTITUDE") && !wanted("SYSTEM_TIME") {
		return true
	}
	var envelope struct {
		Header struct {
			System uint8 `json:"system_id"`
		}
		Message *mavlinkFields
		mavlinkFields
	}
	if json.Unmarshal(bytes.TrimRight(payload, "\x00"), &envelope) != nil {
		return false
	}
	if n.system != 0 && envelope.Header.System != n.system {
		return true
	}
	m := cmp.Or(envelope.Message, &envelope.mavlinkFields)
	sinceBoot := time.Duration(m.BootMillis) * time.Millisecond
	position := orb.Point{m.Lon / 1e7, m.Lat / 1e7}
	switch kind := cmp.Or(m.Type, m.PacketType); {
	case kind == "GLOBAL_POSITION_INT" && sonar.Plausible(position):
		n.fix, n.filtered, n.system = &sonar.Fix{Position: position}, true, envelope.Header.System
		n.at, n.timed = sinceBoot, n.timed || sinceBoot > 0
		if m.Hdg != nil && *m.Hdg < 36000 { // centidegrees; 65535 is unknown
			n.fix.Heading, n.fix.HasHeading = *m.Hdg*math.Pi/18000, true
		}
		if !n.boot.IsZero() {
			n.fix.UTC = n.boot.Add(sinceBoot)
		}
	case kind == "GPS_RAW_INT" && !n.filtered && sonar.Plausible(position) && hasFix(m.FixType):
		n.fix = &sonar.Fix{Position: position}
	case kind == "ATTITUDE" && m.Yaw != nil:
		n.heading, n.hasHeading, n.attitude = *m.Yaw, true, true
	case kind == "SYSTEM_TIME" && m.UnixMicros > 0:
		n.boot = time.UnixMicro(int64(m.UnixMicros)).UTC().Add(-sinceBoot)
	}
	return true
}

// hasFix reads a GPS_FIX_TYPE, which is written as a number or by its name.
func hasFix(fixType []byte) bool {
	return string(fixType) != "0" && string(fixType) != "1" && !bytes.Contains(fixType, []byte("_NO_"))
}

func (n *navigation) takeNMEA(payload []byte) {
	if n.sentences == nil {
		n.sentences = nmea.NewReader(&n.text)
	}
	n.text.Write(bytes.TrimRight(payload, "\x00"))
	n.text.WriteByte('\n')
	for ping, err := n.sentences.Next(); err == nil; ping, err = n.sentences.Next() {
		if ping.Fix != nil && !n.filtered {
			n.fix, n.at, n.timed = ping.Fix, ping.At, true
		}
	}
}

// takePingHeading takes the vehicle's heading in an Omniscan's ping, in degrees. It is 0 where nothing supplies it.
func (n *navigation) takePingHeading(degrees float64) {
	if !n.attitude {
		n.heading, n.hasHeading = degrees*math.Pi/180, degrees != 0 && math.Abs(degrees) <= 360
	}
}

// takeFix returns the latest position, or nil if it has been returned before.
func (n *navigation) takeFix() *sonar.Fix {
	fix := n.fix
	if n.fix = nil; fix != nil && !fix.HasHeading && n.hasHeading {
		fix.Heading, fix.HasHeading = n.heading, true
	}
	return fix
}
