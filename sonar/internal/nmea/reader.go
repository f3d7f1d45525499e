// Package nmea reads depths, targets and positions from NMEA 0183.
package nmea

import (
	"bufio"
	"errors"
	"io"
	"math"
	"strings"

	gonmea "github.com/adrianmo/go-nmea"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	radiansPerDegree = math.Pi / 180
	mostFields       = 15  // of any sentence that is read
	targetError      = 3.0 // metres; the sentences do not say
)

// leastFields holds the sentence types that are read, and how many fields a whole one has at least.
var leastFields = map[string]int{
	"DBT": 6, "DBS": 6, "DBK": 6, "DPT": 2, "TLL": 8, "TTM": 12, "GGA": 14, "GLL": 4, "GNS": 12, "RMC": 11,
	"ZDA": 6, "HDT": 2, "HDG": 5,
}

func wanted(sentenceType string) bool { return leastFields[sentenceType] > 0 }

var errUnwanted = errors.New("not a sentence that is read")

// Reader yields a ping for each depth, target and position in a stream.
type Reader struct {
	scanner   scanner
	parser    gonmea.SentenceParser
	checked   map[string]bool // the sentence types that have come with a checksum
	clock     clock
	sentences int

	heading    float64
	hasHeading bool
	depths     depths
}

// NewReader returns a reader of source.
func NewReader(source io.Reader) *Reader {
	r := &Reader{scanner: scanner{source: bufio.NewReader(source)}, checked: map[string]bool{}}
	r.parser.CheckCRC = r.check
	r.parser.OnBaseSentence = r.admit
	return r
}

// Damage says what has been passed over so far.
func (r *Reader) Damage() sonar.Damage {
	return sonar.Damage{Places: r.scanner.broken, Truncated: r.scanner.cutOff}
}

// Sentences counts the sound sentences so far, of any type.
func (r *Reader) Sentences() int { return r.sentences }

// Timed tells whether the stream has given the time of day. Until it does, each position counts a second.
func (r *Reader) Timed() bool { return r.clock.set }

// Notes tells people what they should know about how the log was read.
func (r *Reader) Notes() []string { return r.depths.notes() }

// Next returns the next ping, or the stream's error.
func (r *Reader) Next() (sonar.Ping, error) {
	for {
		line, err := r.scanner.next()
		if err != nil {
			return sonar.Ping{}, err
		}
		sentence, err := r.parser.Parse(line)
		if err != nil {
			if !errors.Is(err, errUnwanted) {
				r.scanner.broken++
			}
			continue
		}
		if ping := r.interpret(sentence); ping != (sonar.Ping{}) {
			ping.At = r.clock.elapsed
			return ping, nil
		}
	}
}

// check lets an old instrument leave its checksums out, but not one that has been sending them.
func (r *Reader) check(s gonmea.BaseSentence, fields string) error {
	if !strings.Contains(s.Raw, gonmea.ChecksumSep) && !r.checked[s.Type] && wanted(s.Type) && len(s.Fields) > 0 {
		return nil
	}
	if s.Checksum == "" && !wanted(s.Type) {
		return errUnwanted
	}
	err := gonmea.CheckCRC(s, fields)
	if err == nil && wanted(s.Type) {
		r.checked[s.Type] = true
	}
	return err
}

// admit fills in the trailing fields that earlier versions of the standard lack.
func (r *Reader) admit(s *gonmea.BaseSentence) error {
	r.sentences++
	if !wanted(s.Type) {
		return errUnwanted
	}
	for i, field := range s.Fields {
		s.Fields[i] = strings.TrimSpace(field)
		if strings.HasPrefix(s.Type, "DB") && i%2 == 1 { // a depth's place gives its unit, however the letter is written
			s.Fields[i] = ""
		}
	}
	s.Fields = append(s.Fields, make([]string, max(0, mostFields-len(s.Fields)))...)
	if at, placed := latitudeField[s.Type]; placed && s.Fields[at] == "" {
		return errUnwanted // a receiver with no fix is not damage
	}
	return nil
}

var latitudeField = map[string]int{"GLL": 0, "GGA": 1, "GNS": 1, "TLL": 1, "RMC": 2}

func (r *Reader) interpret(sentence gonmea.Sentence) sonar.Ping {
	switch s := sentence.(type) {
	case gonmea.DBT:
		return r.depths.take(source{s.Prefix(), transducer}, inMetres(s.DepthMeters, s.DepthFeet, s.DepthFathoms), 0)
	case gonmea.DBS:
		return r.depths.take(source{s.Prefix(), surface}, inMetres(s.DepthMeters, s.DepthFeet, s.DepthFathoms), 0)
	case gonmea.DBK:
		return r.depths.take(source{s.Prefix(), keel}, inMetres(s.DepthMeters, s.DepthFeet, s.DepthFathoms), 0)
	case gonmea.DPT:
		return r.depths.take(source{s.Prefix(), transducer}, inMetres(s.Depth, 0, 0), s.Offset)
	case gonmea.TLL:
		if at := (orb.Point{s.TargetLongitude, s.TargetLatitude}); sonar.Plausible(at) {
			return target(s.TargetNumber, s.TargetStatus, sonar.Detection{Reference: sonar.OnEarth, Position: at})
		}
	case gonmea.TTM:
		return trackedTarget(s)
	case gonmea.GGA:
		return r.fix(s.Time, s.Longitude, s.Latitude, s.FixQuality != gonmea.Invalid)
	case gonmea.GLL:
		return r.fix(s.Time, s.Longitude, s.Latitude, s.Validity != gonmea.InvalidGLL)
	case gonmea.GNS:
		return r.fix(s.Time, s.Longitude, s.Latitude, strings.Trim(strings.Join(s.Mode, ""), gonmea.NoFixGNS) != "")
	case gonmea.RMC:
		r.clock.tell(s.Time)
		r.clock.tellDate(fullYear(s.Date.YY), s.Date.MM, s.Date.DD)
		return r.fix(s.Time, s.Longitude, s.Latitude, s.Validity != gonmea.InvalidRMC)
	case gonmea.ZDA:
		r.clock.tell(s.Time)
		r.clock.tellDate(int(s.Year), int(s.Month), int(s.Day))
	case gonmea.HDT:
		r.steer(s.Fields[0], s.Heading)
	case gonmea.HDG:
		if s.Fields[3] != "" { // without the variation it is only magnetic
			r.steer(s.Fields[0], s.Heading+easterly(s.Deviation, s.DeviationDirection)+easterly(s.Variation, s.VariationDirection))
		}
	}
	return sonar.Ping{}
}

func easterly(degrees float64, direction string) float64 {
	if direction == gonmea.West {
		return -degrees
	}
	return degrees
}

func (r *Reader) steer(field string, degrees float64) {
	if field != "" && math.Abs(degrees) < 720 {
		r.heading, r.hasHeading = degrees*radiansPerDegree, true
	}
}

func (r *Reader) fix(at gonmea.Time, lon, lat float64, valid bool) sonar.Ping {
	r.clock.tell(at)
	r.clock.tick()
	position := orb.Point{lon, lat}
	if !valid || !sonar.Plausible(position) {
		return sonar.Ping{}
	}
	return sonar.Ping{Fix: &sonar.Fix{Position: position, Heading: r.heading, HasHeading: r.hasHeading, UTC: r.clock.utc()}}
}

var metresPerUnit = map[string]float64{"K": 1000, "N": 1852, "S": 1609.344, "": 1852}

func trackedTarget(s gonmea.TTM) sonar.Ping {
	distance, bearing := s.TargetDistance*metresPerUnit[s.SpeedUnits], s.Bearing*radiansPerDegree
	switch {
	case s.Fields[1] == "" || s.Fields[2] == "":
		return sonar.Ping{}
	case s.BearingType == "R":
		return target(s.TargetNumber, s.TargetStatus, sonar.Detection{Offset: geo.Polar(distance, -bearing)})
	}
	return target(s.TargetNumber, s.TargetStatus, sonar.Detection{Reference: sonar.FromNorth, Offset: geo.Polar(distance, math.Pi/2-bearing)})
}

func target(number int64, status string, d sonar.Detection) sonar.Ping {
	d.Error, d.Confidence = targetError, 0.8
	switch status {
	case gonmea.RadarTargetLost:
		return sonar.Ping{}
	case gonmea.RadarTargetAcquisition:
		d.Confidence = 0.5
	}
	return sonar.Ping{Target: &sonar.Target{Number: int(number), Detection: d}}
}
