package sensor

// Restart begins a new pass over every target within reach. A real sonar goes on seeing what is there, so a
// vehicle that could not place a target when it first came into view gets another chance.
func (s *Sensor) Restart() { s.started = false }
