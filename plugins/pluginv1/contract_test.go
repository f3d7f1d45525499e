package pluginv1

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/prototext"
)

func TestValidate(t *testing.T) {
	for text, want := range map[string]string{
		`clear: true`:  "",
		`sounding: {}`: "",
		`side_scan: {port: {end: 30 samples: [0, 900]}}`:     "",
		`target: {position: {latitude: 50 longitude: -179}}`: "",

		``:                                   "empty",
		`sounding: {} sector: {}`:            "more than one",
		`sounding: {range: -1}`:              "range is -1",
		`sounding: {confidence: 90}`:         "confidence is 90",
		`side_scan: {}`:                      "neither side",
		`side_scan: {port: {end: 30}}`:       "no samples",
		`side_scan: {port: {samples: [1]}}`:  "not beyond its start",
		`sector: {}`:                         "no trace",
		`target: {}`:                         "neither offset nor position",
		`target: {position: {latitude: 91}}`: "latitude is 91",

		`side_scan: {starboard: {end: inf samples: [1]}}`:                   "end is +Inf",
		`side_scan: {starboard: {end: 9 samples: [nan]}}`:                   "sample is NaN",
		`sector: {trace: {end: 9 samples: [255]}}`:                          "sample is 255",
		`sector: {bearing: 90 trace: {end: 9 samples: [1]}}`:                "bearing is 90",
		`target: {offset: {} detection: {image: {width: 2 pixels: "abc"}}}`: "2 by 0 has 3 pixels",
	} {
		var ping Ping
		require.NoError(t, prototext.Unmarshal([]byte(text), &ping))
		if want == "" {
			require.NoError(t, ping.Validate(), text)
		} else {
			require.ErrorContains(t, ping.Validate(), want, text)
		}
	}
	require.Error(t, (&Verdict{Confidence: new(math.NaN())}).Validate())
}

func TestFloodMeterAllowsTheLimitButNoMore(t *testing.T) {
	offer := func(ping *Ping, perSecond int) error {
		var meter floodMeter
		for i := range 60 * perSecond {
			if err := meter.count(time.Unix(1, 0).Add(time.Duration(i/perSecond)*time.Second), ping); err != nil {
				return err
			}
		}
		return nil
	}
	small := &Ping{Clear: true}
	large := &Ping{SideScan: &SideScan{Port: &Trace{Samples: make([]float32, 100_000)}}}
	require.NoError(t, offer(small, MaxPingsPerSecond))
	require.ErrorContains(t, offer(small, 2*MaxPingsPerSecond), "pings a second")
	require.NoError(t, offer(large, 10))
	require.ErrorContains(t, offer(large, 20), "MiB a second")
}
