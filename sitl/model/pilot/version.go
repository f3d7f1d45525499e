package pilot

// Version returns the imitated firmware's version, packed as AUTOPILOT_VERSION carries it.
func (a *Autopilot) Version() uint32 { return a.firmware.version }
