package companion

import (
	"encoding/binary"
	"time"

	"github.com/shoal-fleet/shoal/internal/companion/record"
	"github.com/shoal-fleet/shoal/internal/companion/safety"
	"github.com/shoal-fleet/shoal/internal/geo"
)

// The tail is what a restart needs besides the logs. It is a version byte, then varints: the survey's time and
// the time worked in seconds, the order in force, the latched safety rules, the clock of the last order obeyed,
// whether there is a home, and its X and Y in grains, a checksum of the autopilot's mode, and whether it was
// armed. The open stroke follows as records, each after its length.
const (
	tailVersion = 1
	tailPeriod  = 2 * time.Second
	tailNumbers = 10
)

// tail returns the tail, if it is due.
func (m *mission) tail() []byte {
	memory := m.monitor.Memory()
	if !m.started || (m.tailAt != 0 && m.now-m.tailAt < tailPeriod && memory == m.tailMemory) {
		return nil
	}
	m.tailAt, m.tailMemory = m.now, memory
	home := m.picture.Map.SpotAt(m.home)
	tail := append(make([]byte, 0, 64), tailVersion)
	for _, number := range [tailNumbers]int64{
		int64(m.seconds()), int64(m.worked / time.Second), int64(memory.Order), int64(memory.Latched), int64(m.obeyed),
		oneIf(m.hasHome), int64(home.X), int64(home.Y), int64(memory.Mode), oneIf(memory.Armed),
	} {
		tail = binary.AppendVarint(tail, number)
	}
	if stroke, ok := m.recorder.Open(); ok {
		for _, body := range record.Encode(m.chart, record.Swept{Time: m.seconds(), Stroke: stroke}) {
			tail = append(append(tail, byte(len(body))), body...)
		}
	}
	return tail
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

// parseTail returns a tail's numbers and strokes, and whether it could be read.
func parseTail(chart *geo.Chart, tail []byte) (numbers [tailNumbers]int64, strokes []record.Swept, ok bool) {
	if len(tail) == 0 || tail[0] != tailVersion {
		return numbers, nil, false
	}
	tail = tail[1:]
	for i := range numbers {
		number, size := binary.Varint(tail)
		if size <= 0 {
			return numbers, nil, false
		}
		numbers[i], tail = number, tail[size:]
	}
	for len(tail) > 0 && int(tail[0]) < len(tail) {
		decoded, _ := record.Decode(chart, tail[1:1+int(tail[0])])
		if stroke, isStroke := decoded.(record.Swept); isStroke {
			strokes = append(strokes, stroke)
		}
		tail = tail[1+int(tail[0]):]
	}
	return numbers, strokes, true
}

// TailStrokes returns the swept water that a journal holds only in its tail.
func TailStrokes(chart *geo.Chart, tail []byte) []record.Swept {
	_, strokes, _ := parseTail(chart, tail)
	return strokes
}

func (m *mission) restoreTail(tail []byte) {
	numbers, strokes, ok := parseTail(m.chart, tail)
	if !ok {
		return
	}
	m.started, m.startsAt, m.worked = true, m.now-time.Duration(numbers[0])*time.Second, time.Duration(numbers[1])*time.Second
	m.monitor.Restore(safety.Memory{
		Order: safety.Order(numbers[2]), Latched: uint32(numbers[3]), Mode: uint32(numbers[8]), Armed: numbers[9] == 1,
	})
	m.obeyed, m.hasHome = int(numbers[4]), numbers[5] == 1
	m.home = geo.Vec{X: float64(numbers[6]), Y: float64(numbers[7])}.Scale(m.chart.Grain())
	m.actedAt = m.now
	for _, stroke := range strokes {
		m.log(stroke)
	}
}
