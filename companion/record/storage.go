package record

// Storage says what a vehicle's disk is failing to keep.
type Storage struct {
	Clock    int // the vehicle's latest has the highest
	Troubles Troubles
}

// Troubles is a set of things that are wrong with a disk.
type Troubles uint8

// The troubles.
const (
	RecordingAtRisk  Troubles = 1 << iota // the sonar recording is short of room, or is losing pings
	RecordingStopped                      // it has no room, or cannot be written
	JournalFailing                        // its records are waiting in memory
)

// RecordingTroubles returns the troubles of a sonar recording, given any warning about it.
func RecordingTroubles(warning string, stopped bool) Troubles {
	switch {
	case stopped:
		return RecordingStopped
	case warning != "":
		return RecordingAtRisk
	}
	return 0
}

func (s Storage) encode(float64) [][]byte {
	return [][]byte{append(appendCount([]byte{kindStorage}, s.Clock), byte(s.Troubles))}
}
