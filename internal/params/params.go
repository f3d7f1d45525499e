// Package params is the answering side of MAVLink's parameter protocol. A ground station asks for the whole list,
// reads one parameter by name or index, or sets one. Each answer is a PARAM_VALUE that holds the value in force.
// There is no other acknowledgement, so a ground station learns of a refusal by getting the old value back.
package params

import (
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Encoding is how a value travels in the message's float field.
type Encoding uint8

// The encodings.
const (
	Real        Encoding = iota
	Integer              // converted to a float, as ArduPilot does
	IntegerBits          // its bits copied into the float, as PX4 does
)

// Param is one parameter.
type Param struct {
	Name     string
	Value    float64
	Encoding Encoding
}

// List is a component's parameters, in the order of their MAVLink indices.
type List []Param

// Index returns the position of a parameter, or -1.
func (l List) Index(name string) int {
	return slices.IndexFunc(l, func(p Param) bool { return p.Name == name })
}

// Answer sends the values that a request asks about, and reports whether there were any. The caller checks the
// request's address, and carries out a PARAM_SET before calling.
func (l List) Answer(request message.Message, send func(message.Message)) bool {
	index := -1
	switch request := request.(type) {
	case *common.MessageParamRequestList:
		for i := range l {
			send(l.value(i))
		}
		return true
	case *common.MessageParamRequestRead:
		if index = int(request.ParamIndex); index < 0 {
			index = l.Index(request.ParamId)
		}
	case *common.MessageParamSet:
		index = l.Index(request.ParamId)
	}
	if index < 0 || index >= len(l) {
		return false
	}
	send(l.value(index))
	return true
}

func (l List) value(index int) message.Message {
	p := l[index]
	m := &common.MessageParamValue{
		ParamId: p.Name, ParamValue: float32(p.Value), ParamType: common.MAV_PARAM_TYPE_INT32,
		ParamCount: uint16(len(l)), ParamIndex: uint16(index),
	}
	switch p.Encoding {
	case Real:
		m.ParamType = common.MAV_PARAM_TYPE_REAL32
	case IntegerBits:
		m.ParamValue = math.Float32frombits(uint32(int32(p.Value)))
	}
	return m
}
