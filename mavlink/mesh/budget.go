package mesh

import "time"

const (
	utilisation = 0.85 // of a link's rate, for all its nodes together
	minThrottle = 0.05
	maxDebt     = 5 // seconds of a link's rate
)

// budget rations a link's airtime with two token buckets, in bytes. A node may always spend its
// fair share, and beyond that whatever it hears the others leave unused.
type budget struct {
	rate, depth float64
	sharers     int
	throttle    float64 // below 1 while the radio reports a filling buffer
	fair, spare float64
	at          time.Duration
	pausedUntil time.Duration
	duty        dutyLimit
}

// dutyLimit is a token bucket, in bytes, that keeps a radio within its legal share of any hour. It refills a little
// slower than the limit, and holds half of what that saves in an hour. The zero value sets no limit.
type dutyLimit struct{ rate, depth, left float64 }

func newDutyLimit(profile Profile) dutyLimit {
	const saved = 0.03
	limit := profile.Duty * profile.BytesPerSecond
	depth := saved / 2 * limit * time.Hour.Seconds()
	return dutyLimit{rate: (1 - saved) * limit, depth: depth, left: depth}
}

func (d *dutyLimit) refill(seconds float64) { d.left = min(d.left+float64(seconds*d.rate), d.depth) }
func (d *dutyLimit) allows() bool           { return d.rate == 0 || d.left >= 0 }

func newBudget(profile Profile) budget {
	rate := utilisation * profile.BytesPerSecond
	return budget{
		rate: rate, depth: min(max(rate/4, float64(profile.frame())), 16*LargestFrame),
		sharers: 1, throttle: 1, pausedUntil: longAgo, duty: newDutyLimit(profile),
	}
}

func (b *budget) refill(now time.Duration) {
	elapsed := float64(now-b.at) / float64(time.Second)
	earned := float64(elapsed * b.rate * b.throttle)
	b.at = now
	b.duty.refill(elapsed)
	b.fair = min(b.fair+earned/float64(b.sharers), b.depth)
	b.spare = min(b.spare+earned, b.depth)
	// A radio that stops reporting must not leave the link throttled for ever.
	b.throttle = min(1, b.throttle+elapsed/60)
}

func (b *budget) allows() bool {
	return b.at >= b.pausedUntil && b.duty.allows() && (b.fair >= 0 || b.idle())
}

// idle tells whether the link's nodes together are leaving airtime unused.
func (b *budget) idle() bool { return b.spare >= b.depth/2 }

func (b *budget) spend(bytes int) {
	b.fair = max(b.fair-float64(bytes), -2*b.depth)
	b.duty.left -= float64(bytes)
	b.overhear(float64(bytes))
}

func (b *budget) overhear(bytes float64) { b.spare = max(b.spare-bytes, -maxDebt*b.rate) }

// noteBuffer slows the node as its radio's buffer fills; txbuf is the percentage that is free.
func (b *budget) noteBuffer(now time.Duration, txbuf uint8) {
	switch {
	case txbuf < 20:
		b.throttle = max(minThrottle, b.throttle/2)
		b.pausedUntil = now + 2*time.Second
	case txbuf < 50:
		b.throttle = max(minThrottle, b.throttle*0.8)
	case txbuf > 90:
		b.throttle = min(1, b.throttle+0.1)
	}
}
