package waterfall

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
)

func drawn(t *testing.T, p *Picture) *image.Paletted {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, p.WritePNG(&file))
	picture, err := png.Decode(&file)
	require.NoError(t, err)
	return picture.(*image.Paletted)
}

func TestALongPassIsSqueezedAndKeepsItsBoxInPlace(t *testing.T) {
	const rows = 5 * mostLines
	var p Picture
	ratios := slices.Repeat([]float32{1}, 200)
	for i := range rows {
		p.AddRow(detect.Row{At: time.Duration(i) * time.Second, Port: true, Cell: 0.1, Length: 0.1, Ratios: ratios})
	}
	p.AddBox(BoxOf(rows/2*time.Second, &sonar.Detection{Offset: geo.Vec{Y: 10}, Extent: geo.Vec{X: 2, Y: 2}}), "")
	picture := drawn(t, &p)
	require.LessOrEqual(t, picture.Rect.Dy(), margin+mostLines)
	first := slices.Index(picture.Pix, boxInk)
	require.InDelta(t, picture.Rect.Dy()/2, first/picture.Stride, 20)
	require.InDelta(t, picture.Rect.Dx()/4, first%picture.Stride, 20)
}

func TestALongDepthLogIsSqueezed(t *testing.T) {
	var p Picture
	require.ErrorIs(t, p.WritePNG(io.Discard), ErrNothingToDraw)
	for i := range 5 * mostColumns {
		p.AddSounding(time.Duration(i)*time.Second, 10)
	}
	require.LessOrEqual(t, drawn(t, &p).Rect.Dx(), mostColumns)
}
