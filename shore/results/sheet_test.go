package results_test

import (
	"image"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

func TestTheLooksAtAContactShareOneScale(t *testing.T) {
	look := func(width, height int, pixelSize float64) results.Look {
		return results.Look{Picture: sonar.EncodeThumbnail(image.NewGray(image.Rect(0, 0, width, height)), pixelSize)}
	}
	contact := results.Contact{Looks: []results.Look{look(64, 32, 0.25), look(40, 40, 0.1), look(10, 20, 0), {}}}
	var sizes [][4]float64
	for _, p := range contact.Panels() {
		sizes = append(sizes, [4]float64{float64(p.Width), float64(p.Height), float64(p.Bar), p.BarMetres})
	}
	assert.Equal(t, [][4]float64{{200, 100, 63, 5}, {50, 50, 63, 5}, {100, 200, 0, 0}, {}}, sizes)
}
