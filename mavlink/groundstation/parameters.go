package groundstation

import (
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/internal/params"
)

// QGroundControl fetches an autopilot's parameters in ways that address component 1 alone, so the companion's
// are announced unasked, and again now and then. The first announcement waits, because any parameter that
// arrives stops QGroundControl from repeating a lost request for the autopilot's.
const (
	firstAnnouncement  = 8 * time.Second
	announcementPeriod = time.Minute
)

// Parameters are the survey settings that a ground station may change.
type Parameters struct {
	Swath    float64 // metres
	Overlap  float64 // a fraction of the swath
	Speed    float64 // m/s
	Standoff float64 // metres
}

// list and fields are in the same order, which is that of the parameters' MAVLink indices.
func (p Parameters) list() params.List {
	return params.List{
		{Name: "SHOAL_SWATH", Value: p.Swath}, {Name: "SHOAL_OVERLAP", Value: p.Overlap},
		{Name: "SHOAL_SPEED", Value: p.Speed}, {Name: "SHOAL_STANDOFF", Value: p.Standoff},
	}
}

func (p *Parameters) fields() []*float64 {
	return []*float64{&p.Swath, &p.Overlap, &p.Speed, &p.Standoff}
}

func (s *Station) announceParameters(now time.Duration) {
	if s.operatorPresent(now) && now >= s.nextAnnouncement {
		s.nextAnnouncement = now + announcementPeriod
		s.answerParameters(&common.MessageParamRequestList{})
	}
}

// answerParameters sends the values in force that a request asks about.
func (s *Station) answerParameters(request message.Message) {
	if !s.vehicle.Parameters().list().Answer(request, s.send) {
		s.sendText(Info, "Shoal: no such parameter")
	}
}

func (s *Station) setParameter(request *common.MessageParamSet) {
	index := s.vehicle.Parameters().list().Index(request.ParamId)
	if index < 0 {
		s.refuse(request.ParamId, errors.New("no such parameter"))
		return
	}
	if err := s.changeParameter(index, request); err != nil {
		s.refuse(request.ParamId, err)
	}
	s.answerParameters(request)
}

func (s *Station) changeParameter(index int, request *common.MessageParamSet) error {
	if request.ParamType != common.MAV_PARAM_TYPE_REAL32 {
		return errors.New("its type is REAL32")
	}
	value := widen(request.ParamValue)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return errors.New("not a number")
	}
	values := s.vehicle.Parameters()
	field := values.fields()[index]
	if float32(*field) == request.ParamValue {
		return nil
	}
	*field = value
	return s.vehicle.Configure(values)
}

// widen returns the decimal number that the operator typed, so that an overlap of 0.1 gives the same
// tiling whether it came from a ground station or from a flag.
func widen(value float32) float64 {
	wide, err := strconv.ParseFloat(strconv.FormatFloat(float64(value), 'g', -1, 32), 64)
	if err != nil {
		return math.NaN()
	}
	return wide
}
