package thumbnails_test

import (
	"image"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/thumbnails"
	"github.com/shoal-fleet/shoal/sonar"
)

const step = 200 * time.Millisecond

var sighting = sonar.ID{Vehicle: 3, Serial: 12}

// ramp grows brighter to the right.
func ramp(width, height int) *image.Gray {
	picture := image.NewGray(image.Rect(0, 0, width, height))
	for i := range picture.Pix {
		picture.Pix[i] = uint8(255 * (i % width) / width)
	}
	return picture
}

// exchange joins the two sides for 20 s, and loses a share of the datagrams each way.
func exchange(server *thumbnails.Server, loss float64, seed uint64, wanted ...sonar.ID) *thumbnails.Fetcher {
	random, fetcher := rand.New(rand.NewPCG(seed, 0)), &thumbnails.Fetcher{}
	for now := step; now <= 20*time.Second; now += step {
		fetcher.Want(now, wanted)
		if request := fetcher.Next(now); random.Float64() >= loss {
			server.Hear(request)
		}
		if piece := server.Next(); random.Float64() >= loss {
			fetcher.Hear(now, piece)
		}
	}
	return fetcher
}

func TestTheLargestPictureCrossesALossyLinkWithItsScale(t *testing.T) {
	server := thumbnails.NewServer(3, nil)
	server.Keep([]sonar.Find{{Sighting: sonar.Sighting{ID: sighting}, Thumbnail: ramp(96, 96), PixelSize: 0.1}})
	for seed := range uint64(50) {
		picture, pixelSize := sonar.DecodeThumbnail(exchange(server, 0.3, seed, sighting).Files()[sighting])
		require.NotNil(t, picture, "seed %d", seed)
		require.Equal(t, image.Pt(64, 64), picture.Rect.Size())
		require.InDelta(t, 0.15, pixelSize, 1e-4)
		require.InDeltaSlice(t, ramp(64, 64).Pix[:64], picture.Pix[63*64:], 12)
	}
}

func TestASilentVehicleDoesNotHoldUpAPictureFromAJournal(t *testing.T) {
	server := thumbnails.NewServer(3, map[string][]byte{"C3-12": sonar.EncodeThumbnail(ramp(7, 5), 0.25), "C3-2": []byte("damaged")})
	silent, damaged := sonar.ID{Vehicle: 1, Serial: 1}, sonar.ID{Vehicle: 3, Serial: 2}
	fetcher := exchange(server, 0, 0, silent, sighting, damaged)

	picture, pixelSize := sonar.DecodeThumbnail(fetcher.Files()[sighting])
	require.NotNil(t, picture)
	assert.Equal(t, image.Pt(7, 5), picture.Rect.Size())
	assert.Equal(t, 0.25, pixelSize)
	assert.False(t, fetcher.Answered(silent))
	assert.True(t, fetcher.Answered(damaged))
	assert.Nil(t, fetcher.Files()[damaged])
	assert.Nil(t, fetcher.Next(time.Minute), "nobody is looking any more")
}
