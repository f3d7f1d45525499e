package thumbnails

import (
	"encoding/binary"
	"math/bits"

	"github.com/shoal-fleet/shoal/sonar"
)

// mostKept is how many of its latest sightings a vehicle can send pictures of. They take at most 2 kB each.
const mostKept = 2000

// Server is a vehicle's side of the protocol.
type Server struct {
	vehicle  uint8
	pictures map[uint16][]byte // reduced, by serial
	asked    sonar.ID
	owed     uint32 // the pieces of that picture which are still to be sent
}

// NewServer returns a server that holds the pictures from a vehicle's journal, which are PNG files by sighting.
func NewServer(vehicle uint8, saved map[string][]byte) *Server {
	s := &Server{vehicle: vehicle, pictures: map[uint16][]byte{}}
	files, latest := map[uint16][]byte{}, uint16(0)
	for name, file := range saved {
		if id, err := sonar.ParseID(name); err == nil && id.Vehicle == vehicle {
			files[id.Serial], latest = file, max(latest, id.Serial)
		}
	}
	for age := range min(latest, mostKept) {
		if picture, pixelSize := sonar.DecodeThumbnail(files[latest-age]); picture != nil {
			s.pictures[latest-age] = reduce(picture, pixelSize)
		}
	}
	return s
}

// Keep takes the pictures of new sightings, each of which must have one.
func (s *Server) Keep(finds []sonar.Find) {
	for _, find := range finds {
		s.pictures[find.ID.Serial] = reduce(find.Thumbnail, find.PixelSize)
		delete(s.pictures, find.ID.Serial-mostKept)
	}
}

// Hear takes in a datagram, and ignores any but a request to this vehicle.
func (s *Server) Hear(datagram []byte) {
	if id, rest, ok := parse(datagram, kindRequest, 4); ok && id.Vehicle == s.vehicle {
		s.asked, s.owed = id, binary.LittleEndian.Uint32(rest)
	}
}

// Next returns the datagram to send at this step, or nil.
func (s *Server) Next() []byte {
	if s.owed == 0 {
		return nil
	}
	picture := s.pictures[s.asked.Serial]
	number, count := bits.TrailingZeros32(s.owed), (len(picture)+pieceBytes-1)/pieceBytes
	switch {
	case count == 0:
		s.owed = 0
		return append(head(kindPiece, s.asked), 0, 0)
	case number >= count:
		s.owed = 0
		return nil
	}
	s.owed &^= 1 << number
	piece := picture[number*pieceBytes : min((number+1)*pieceBytes, len(picture))]
	return append(append(head(kindPiece, s.asked), byte(number), byte(count)), piece...)
}
