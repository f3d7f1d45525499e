package companion

import "time"

// Warn passes a fault that only the host can see, such as a full disk, to the operator.
func (c *Core) Warn(text string) { c.tell(Fault, "%s", text) }

// BatteryLeft returns the time under way until the reserve, once enough drain has been seen to tell.
func (c *Core) BatteryLeft() (left time.Duration, known bool) { return c.monitor.Battery().TimeLeft() }
