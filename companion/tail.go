package companion

import (
	"encoding/binary"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	tailVersion = 1
	tailPeriod  = 2 * time.Second
	// reliabilityUnits make a reliability of 1.
	reliabilityUnits = 10_000
)

// tail is what a journal needs besides the logs. It is stored as a version byte, then its numbers as varints,
// then the open stroke as records, each after its length.
type tail struct {
	elapsed, worked int64 // seconds
	order, latched  int64 // the order in force, and the latched safety rules
	obeyed          int64 // the clock of the last order taken
	hasHome         int64
	homeX, homeY    int64 // grains
	mode, armed     int64 // the autopilot's; the mode is a checksum
	reliability     int64

	strokes []record.Swept
}

// numbers lists the tail's numbers in their stored order.
func (t *tail) numbers() [11]*int64 {
	return [...]*int64{
		&t.elapsed, &t.worked, &t.order, &t.latched, &t.obeyed, &t.hasHome, &t.homeX, &t.homeY, &t.mode, &t.armed, &t.reliability,
	}
}

// tail returns the stored form of the tail, if it is due.
func (m *mission) tail() []byte {
	memory := m.monitor.Memory()
	if !m.started || (m.tailAt != 0 && m.now-m.tailAt < tailPeriod && memory == m.tailMemory) {
		return nil
	}
	m.tailAt, m.tailMemory = m.now, memory
	home := m.picture.Map.SpotAt(m.home)
	t := tail{
		elapsed: int64(m.seconds()), worked: int64(m.worked / time.Second),
		order: int64(memory.Order), latched: int64(memory.Latched), obeyed: int64(m.obeyed),
		hasHome: oneIf(m.hasHome), homeX: int64(home.X), homeY: int64(home.Y),
		mode: int64(memory.Mode), armed: oneIf(memory.Armed),
		reliability: int64(m.heartbeat.Battery.Reliability(0) * reliabilityUnits),
	}
	stored := append(make([]byte, 0, 64), tailVersion)
	for _, number := range t.numbers() {
		stored = binary.AppendVarint(stored, *number)
	}
	if stroke, ok := m.recorder.Open(); ok {
		for _, body := range record.Encode(m.chart, record.Swept{Time: m.seconds(), Pass: stroke}) {
			stored = append(append(stored, byte(len(body))), body...)
		}
	}
	return stored
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

func parseTail(chart *geo.Chart, stored []byte) (t tail, ok bool) {
	if len(stored) == 0 || stored[0] != tailVersion {
		return tail{}, false
	}
	stored = stored[1:]
	for _, field := range t.numbers() {
		number, size := binary.Varint(stored)
		if size <= 0 {
			return tail{}, false
		}
		*field, stored = number, stored[size:]
	}
	for len(stored) > 0 && int(stored[0]) < len(stored) {
		decoded, _ := record.Decode(chart, stored[1:1+int(stored[0])])
		if stroke, isStroke := decoded.(record.Swept); isStroke {
			t.strokes = append(t.strokes, stroke)
		}
		stored = stored[1+int(stored[0]):]
	}
	return t, true
}

// CheckpointPasses returns the swept water that a journal holds only in its tail.
func CheckpointPasses(chart *geo.Chart, stored []byte) []record.Swept {
	t, _ := parseTail(chart, stored)
	return t.strokes
}

// CheckpointReliability returns the reliability of a vehicle's battery when its journal was last written.
func CheckpointReliability(chart *geo.Chart, stored []byte) (reliability float64, known bool) {
	t, ok := parseTail(chart, stored)
	return float64(t.reliability) / reliabilityUnits, ok
}

func (m *mission) restoreTail(stored []byte) {
	t, ok := parseTail(m.chart, stored)
	if !ok {
		return
	}
	m.started, m.startsAt, m.worked = true, m.now-time.Duration(t.elapsed)*time.Second, time.Duration(t.worked)*time.Second
	m.monitor.Restore(safety.Memory{Order: safety.Order(t.order), Latched: uint32(t.latched), Mode: uint32(t.mode), Armed: t.armed == 1})
	m.obeyed, m.hasHome = int(t.obeyed), t.hasHome == 1
	m.home = geo.Vec{X: float64(t.homeX), Y: float64(t.homeY)}.Scale(m.chart.Grain())
	m.actedAt = m.now
	for _, stroke := range t.strokes {
		m.log(stroke)
	}
}
