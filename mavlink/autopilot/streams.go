package autopilot

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// stream is a message that Shoal wants, and how often.
type stream struct {
	message message.Message
	period  time.Duration
}

const positionPeriod = 200 * time.Millisecond

var arduPilotStreams = []stream{
	{&common.MessageGlobalPositionInt{}, positionPeriod},
	{&ardupilotmega.MessageEkfStatusReport{}, 500 * time.Millisecond},
	{&common.MessageGpsRawInt{}, time.Second},
	{&common.MessageBatteryStatus{}, time.Second},
	{&common.MessageSysStatus{}, time.Second},
	{&common.MessageDistanceSensor{}, positionPeriod},
	{&common.MessageSystemTime{}, 10 * time.Second},
}

// roverStreams add other vessels, which only Rover decodes. It sends at most one in each period, and none without AIS.
var roverStreams = append(slices.Clip(arduPilotStreams), stream{&common.MessageAisVessel{}, 100 * time.Millisecond})

var px4Streams = []stream{
	{&common.MessageGlobalPositionInt{}, positionPeriod},
	{&common.MessageEstimatorStatus{}, 500 * time.Millisecond},
	{&common.MessageBatteryStatus{}, time.Second},
	{&common.MessageSysStatus{}, time.Second},
	{&common.MessageMissionCurrent{}, time.Second},
	{&common.MessageDistanceSensor{}, positionPeriod},
	{&common.MessageSystemTime{}, 10 * time.Second},
	{&common.MessageObstacleDistance{}, positionPeriod},
}

const (
	streamRetry = time.Second
	streamTries = 4
	// streamReview is how often the rate of positions is checked. A ground station's request can lower it.
	streamReview = 10 * time.Second
	versionTries = 10
)

// streamRequester asks for one message at a time, because an acknowledgement does not say which request it answers.
// It uses SET_MESSAGE_INTERVAL: ArduPilot would save the older REQUEST_DATA_STREAM in its parameters.
type streamRequester struct {
	next, tries  int
	retry        timer
	review       timer
	positions    int // since the last review
	versionAsked int
	versionTimer timer
}

func (s *streamRequester) countPosition() { s.positions++ }

// advance goes on to the next stream.
func (s *streamRequester) advance() {
	if s.tries > 0 {
		s.next, s.tries, s.retry = s.next+1, 0, timer{}
	}
}

func (s *streamRequester) flush(now time.Duration, out *outbox, wanted []stream, estimatorSilent, wantVersion bool) {
	if s.review.due(now, streamReview) {
		tooFew := s.positions < int(streamReview/positionPeriod)/2 || estimatorSilent
		if tooFew && s.next >= len(wanted) {
			s.next = 0
		}
		s.positions = 0
	}
	if s.next < len(wanted) && s.retry.due(now, streamRetry) {
		stream := wanted[s.next]
		out.command(common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(stream.message.GetID()), float32(stream.period.Microseconds()), 0)
		if s.tries++; s.tries == streamTries {
			s.advance()
		}
	}
	if wantVersion && s.versionAsked < versionTries && s.versionTimer.due(now, streamRetry) {
		s.versionAsked++
		out.command(common.MAV_CMD_REQUEST_MESSAGE, float32((&common.MessageAutopilotVersion{}).GetID()), 0, 0)
	}
}

func versionName(m *common.MessageAutopilotVersion) string {
	v := m.FlightSwVersion
	name := fmt.Sprintf("%d.%d.%d", v>>24, v>>16&0xFF, v>>8&0xFF)
	if common.FIRMWARE_VERSION_TYPE(v&0xFF) != common.FIRMWARE_VERSION_TYPE_OFFICIAL {
		name += " pre-release"
	}
	return name
}
