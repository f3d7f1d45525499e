package ping

import "math"

// Device gives the requests that keep one sonar pinging.
type Device interface {
	// Start is sent at first, and again whenever the sonar falls silent: it may have been reset.
	Start() []byte
	// Continue is sent after each ping. It is nil for a sonar that streams.
	Continue() []byte
	// Stop is sent last.
	Stop() []byte
}

// Ping1D is the single-beam echo sounder.
type Ping1D struct{}

// Start asks for a stream of profiles, and for one distance in case the firmware does not stream.
func (Ping1D) Start() []byte {
	return append(Encode(idStreamStart, le.AppendUint16(nil, idProfile)), Encode(idRequest, le.AppendUint16(nil, idDistance))...)
}

// Continue implements Device.
func (Ping1D) Continue() []byte { return nil }

// Stop implements Device.
func (Ping1D) Stop() []byte { return Encode(idStreamStop, le.AppendUint16(nil, idProfile)) }

// Omniscan is one side of an Omniscan 450 side-scan.
type Omniscan struct{ Range float64 }

// Start implements Device.
func (o Omniscan) Start() []byte { return o.setup(1) }

// Continue implements Device.
func (Omniscan) Continue() []byte { return nil }

// Stop implements Device.
func (o Omniscan) Stop() []byte { return o.setup(0) }

func (o Omniscan) setup(enable byte) []byte {
	const (
		pulseShare, filterShare = 0.002, 0.0015 // the maker's usual values
		automaticGain           = 0xFFFF
		samples                 = 600
	)
	p := le.AppendUint32(make([]byte, 4), uint32(math.Round(o.Range/millimetre)))
	p = append(p, make([]byte, 12)...) // the fastest ping rate, and two reserved fields
	p = le.AppendUint32(p, math.Float32bits(pulseShare))
	p = le.AppendUint32(p, math.Float32bits(filterShare))
	p = le.AppendUint16(le.AppendUint16(p, automaticGain), samples)
	return Encode(idOmniscanSetup, append(p, enable, 0, 0, 0))
}

// Ping360 is the scanning sonar. It sweeps to and fro across the bow, a beam for each request.
type Ping360 struct {
	Range float64
	Angle float64 // radians clockwise from the bow to the sonar's front
	step  int
}

// The sweep, in gradians: 63° to each side, in steps of 3.6°.
const (
	sweepHalf = 70
	sweepStep = 4
)

// Start implements Device.
func (d *Ping360) Start() []byte { return d.Continue() }

// Continue asks for the next beam.
func (d *Ping360) Continue() []byte {
	const (
		mode, normalGain        = 1, 1
		kilohertz, samples      = 750, 600
		leastPeriod, mostPeriod = 80, 40000
		leastPulse, mostPulse   = 5, 500 // µs
		pulsePerMetre           = 5
		stepsAcross             = 2 * sweepHalf / sweepStep
	)
	across := stepsAcross - max(d.step-stepsAcross, stepsAcross-d.step)
	d.step = (d.step + 1) % (2 * stepsAcross)
	bow := frontGradians - int(math.Round(d.Angle/radiansPerGradian))
	angle := (bow + across*sweepStep - sweepHalf + 2*gradiansPerTurn) % gradiansPerTurn

	p := le.AppendUint16([]byte{mode, normalGain}, uint16(angle))
	p = le.AppendUint16(p, uint16(min(max(d.Range*pulsePerMetre, leastPulse), mostPulse)))
	p = le.AppendUint16(p, uint16(min(max(math.Round(2*d.Range/soundSpeed/samples/sampleTick), leastPeriod), mostPeriod)))
	p = le.AppendUint16(le.AppendUint16(p, kilohertz), samples)
	return Encode(idTransducer, append(p, 1, 0))
}

// Stop implements Device.
func (*Ping360) Stop() []byte { return Encode(idMotorOff, nil) }
