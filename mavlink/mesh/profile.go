package mesh

import "time"

// Profile describes a broadcast link.
type Profile struct {
	BytesPerSecond float64       // shared by every node on the link, framing included
	MaxFrame       int           // the largest whole MAVLink frame; 0 means LargestFrame
	Delay          time.Duration // from the end of sending to arrival
	Preamble       int           // the airtime that the radio adds to each frame, in bytes
	Duty           float64       // the share of any hour for which one radio may send; 0 means no limit
	Collides       bool          // radios send without listening first, and frames that overlap are lost
}

// NamedProfile returns the profile of a kind of radio: sik, lora, acoustic or ip.
func NamedProfile(name string) (profile Profile, known bool) {
	switch name {
	case "sik":
		return Profile{BytesPerSecond: 3000, Delay: 50 * time.Millisecond}, true
	case "lora": // spreading factor 7 at 125 kHz
		return Profile{BytesPerSecond: 5470.0 / 8, Delay: 100 * time.Millisecond, Preamble: 18, Duty: 0.1, Collides: true}, true
	case "acoustic":
		return Profile{BytesPerSecond: 500.0 / 8, MaxFrame: SmallestFrame, Delay: 2 * time.Second}, true
	case "ip":
		return Profile{BytesPerSecond: 50_000, Delay: 10 * time.Millisecond}, true
	}
	return Profile{}, false
}

// SustainedRate returns the most bytes a second that one node can go on sending.
func (p Profile) SustainedRate() float64 {
	if p.Duty > 0 {
		return p.Duty * p.BytesPerSecond
	}
	return p.BytesPerSecond
}

func (p Profile) frame() int {
	if p.MaxFrame == 0 {
		return LargestFrame
	}
	return min(p.MaxFrame, LargestFrame)
}

// airtime returns how long a frame takes to send.
func (p Profile) airtime(size int) time.Duration {
	return time.Duration(float64(size+p.Preamble) / p.BytesPerSecond * float64(time.Second))
}
