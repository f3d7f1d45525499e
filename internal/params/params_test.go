package params

import (
	"math"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/require"
)

func TestEachRequestGetsTheValuesThatItNames(t *testing.T) {
	list := List{{"SPEED", 1.5, Real}, {"FRAME", 2, Integer}, {"SYS_ID", 7, IntegerBits}}
	ask := func(request message.Message) (values []float32) {
		known := list.Answer(request, func(m message.Message) { values = append(values, m.(*common.MessageParamValue).ParamValue) })
		require.Equal(t, len(values) > 0, known)
		return values
	}
	require.Equal(t, []float32{1.5, 2, math.Float32frombits(7)}, ask(&common.MessageParamRequestList{}))
	require.Equal(t, []float32{2}, ask(&common.MessageParamRequestRead{ParamId: "SPEED", ParamIndex: 1}), "an index wins over a name")
	require.Equal(t, []float32{1.5}, ask(&common.MessageParamRequestRead{ParamId: "SPEED", ParamIndex: -1}))
	require.Equal(t, []float32{2}, ask(&common.MessageParamSet{ParamId: "FRAME", ParamValue: 9}))
	require.Empty(t, ask(&common.MessageParamRequestRead{ParamIndex: 3}))
	require.Empty(t, ask(&common.MessageParamSet{ParamId: "ABSENT"}))
}
