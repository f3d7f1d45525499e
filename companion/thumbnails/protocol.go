// Package thumbnails brings the picture of a sighting from the vehicle that made it to a station that asks for it.
//
// Pictures travel as mesh datagrams, so they enter no log or journal, and use only airtime that is spare. A vehicle
// keeps a reduced copy of each picture, cut into numbered pieces. Twice a second the station sends a request, which
// names a sighting and the pieces that the station still lacks. The vehicle sends those pieces, one at each step.
// Each request replaces the last, so a lost piece or request needs no other repair, and a vehicle falls quiet soon
// after its station does. A vehicle that has no such picture answers with a piece that says "0 pieces in all".
package thumbnails

import (
	"encoding/binary"
	"image"
	"math"

	"github.com/shoal-fleet/shoal/sonar"
)

// A datagram starts with its kind, the sighting's vehicle, and its serial in two bytes.
const (
	kindRequest = iota + 1 // then four bytes, in which bit i asks for piece i
	kindPiece              // then the piece's number, the count of pieces, and the piece

	headBytes  = 4
	pieceBytes = 90
	mostPieces = 32
)

func head(kind byte, id sonar.ID) []byte {
	return binary.LittleEndian.AppendUint16([]byte{kind, id.Vehicle}, id.Serial)
}

// parse splits a datagram. It returns false unless that is of the given kind, with enough bytes after its head.
func parse(datagram []byte, kind byte, least int) (id sonar.ID, rest []byte, ok bool) {
	if len(datagram) < headBytes+least || datagram[0] != kind {
		return id, nil, false
	}
	return sonar.ID{Vehicle: datagram[1], Serial: binary.LittleEndian.Uint16(datagram[2:])}, datagram[headBytes:], true
}

// A reduced picture is its width and height in a byte each, its pixel's size as a float32, and then its rows at four
// bits a pixel. Speckle hardly compresses, so nothing more is tried.
const (
	longestSide  = 64
	pictureStart = 6
	greyStep     = 17 // between the 16 greys
)

func reduce(picture *image.Gray, pixelSize float64) []byte {
	bounds := picture.Bounds()
	side := max(bounds.Dx(), bounds.Dy(), longestSide)
	width, height := max(bounds.Dx()*longestSide/side, 1), max(bounds.Dy()*longestSide/side, 1)
	reduced := binary.LittleEndian.AppendUint32([]byte{byte(width), byte(height)}, math.Float32bits(float32(pixelSize*float64(side)/longestSide)))
	reduced = append(reduced, make([]byte, (width*height+1)/2)...)
	for i := range width * height {
		x, y := i%width, i/width
		block := image.Rect(x*side/longestSide, y*side/longestSide, (x+1)*side/longestSide, (y+1)*side/longestSide)
		grey := (meanOf(picture, block.Add(bounds.Min).Intersect(bounds)) + greyStep/2) / greyStep
		reduced[pictureStart+i/2] |= byte(grey << (4 * (i % 2)))
	}
	return reduced
}

func meanOf(picture *image.Gray, block image.Rectangle) int {
	sum := 0
	for y := block.Min.Y; y < block.Max.Y; y++ {
		for x := block.Min.X; x < block.Max.X; x++ {
			sum += int(picture.GrayAt(x, y).Y)
		}
	}
	return sum / max(block.Dx()*block.Dy(), 1)
}

// expand returns a reduced picture as a PNG file, or nil if it is malformed.
func expand(reduced []byte) []byte {
	if len(reduced) < pictureStart || len(reduced) != pictureStart+(int(reduced[0])*int(reduced[1])+1)/2 {
		return nil
	}
	picture := image.NewGray(image.Rect(0, 0, int(reduced[0]), int(reduced[1])))
	for i := range picture.Pix {
		picture.Pix[i] = (reduced[pictureStart+i/2] >> (4 * (i % 2)) & 0x0F) * greyStep
	}
	return sonar.EncodeThumbnail(picture, float64(math.Float32frombits(binary.LittleEndian.Uint32(reduced[2:]))))
}
