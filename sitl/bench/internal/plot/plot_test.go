package plot

import (
	"encoding/xml"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type drawing struct {
	Texts   []string   `xml:"text"`
	Circles []struct{} `xml:"circle"`
	Rects   []struct {
		Height string `xml:"height,attr"`
	} `xml:"rect"`
}

func parse(t *testing.T, svg []byte) (d drawing) {
	t.Helper()
	require.NoError(t, xml.Unmarshal(svg, &d))
	assert.NotRegexp(t, "NaN|Inf", string(svg))
	return d
}

func TestLinesKeepTextAsTextAndSkipMissingPoints(t *testing.T) {
	chart := Chart{Title: "<b> & co", Series: []Series{{"a<", []Point{{1, 0.1, 0}, {2, math.NaN(), 0}, {3, 0.3, 0.02}}}}}
	d := parse(t, chart.Lines())
	assert.Subset(t, d.Texts, []string{"<b> & co", "a<", "0.10", "0.35", "3.0"})
	assert.Len(t, d.Circles, 2)
}

func TestBarsStartAtZero(t *testing.T) {
	d := parse(t, Chart{Series: []Series{{"a", []Point{{Y: 50}, {Y: 100}}}}}.Bars("half", "whole"))
	assert.Equal(t, "148.0", d.Rects[len(d.Rects)-2].Height)
	assert.Equal(t, "296.0", d.Rects[len(d.Rects)-1].Height)
}

func TestEmptyAndFlatChartsAreValid(t *testing.T) {
	parse(t, Chart{}.Lines())
	parse(t, Chart{}.Bars())
	parse(t, Chart{Series: []Series{{"flat", []Point{{0, 1, 0}, {0, 1, 0}}}}}.Lines())
}
