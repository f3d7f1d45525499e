package hull

// A vectored submersible under ArduSub.
const (
	subResponseTime     = 2.0 // seconds
	subDiveResponseTime = 0.5 // seconds
	subAcceleration     = 1.0 // m/s²
	subHeadingGain      = 2.0
	subTurnRate         = 1.0 // rad/s
	subTurnAcceleration = 2.0 // rad/s²
	subMaxDiveRate      = 0.5 // m/s
)

// stepSub follows a velocity over the ground, wherever the bow points.
func (h *Hull) stepSub(order Order, dt float64) {
	response := min(1, dt/subResponseTime)
	h.turnTowards(order.Bow, subHeadingGain, subTurnRate, subTurnAcceleration, dt)
	h.Velocity = h.Velocity.Add(capped(h.attainable(order.Velocity).Sub(h.Velocity).Scale(response), subAcceleration*dt))
	h.DiveRate += (clamp(order.DiveRate, subMaxDiveRate) - h.DiveRate) * min(1, dt/subDiveResponseTime)
	if h.Depth += h.DiveRate * dt; h.Depth < 0 {
		h.Depth, h.DiveRate = 0, 0
	}
}
