package journal

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/paulmach/orb"
	"go.etcd.io/bbolt"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// version is the format that this program writes. It also reads version 1.
const version = 2

var bucketName = []byte("shoal")

// A key's first byte says what its record is.
const (
	keyVersion    = 'v'
	keyHeader     = 'h'
	keyBoot       = 'b'
	keyCheckpoint = 't'
	keyEntry      = 'e'
	keyTrack      = 'p'
	keyThumbnail  = 'i'
	keyVessels    = 'o'
)

const (
	entryKeySize = 9
	fixSize      = 16
	vesselSize   = fixSize + 7 // before the name
	degreeUnits  = 1e7
)

var be = binary.BigEndian

type storedHeader struct {
	Survey     uint64  `json:"survey_id,string"`
	Node       uint8   `json:"node"`
	Name       string  `json:"name"`
	Standoff   float64 `json:"standoff"`
	Strategy   string  `json:"strategy"`
	Vehicle    string  `json:"vehicle"`
	Swath      float64 `json:"swath"`
	Overlap    float64 `json:"overlap"`
	Speed      float64 `json:"speed"`
	HullRadius float64 `json:"hull_radius"`
	AlwaysOn   bool    `json:"always_on"`
}

func putHeader(bucket *bbolt.Bucket, h Header, boot uint16) error {
	s := h.Settings
	text, err := json.Marshal(storedHeader{
		Survey: h.Survey, Node: h.Node, Name: s.Name, Standoff: s.Standoff,
		Strategy: s.Strategy, Vehicle: s.Vehicle, Swath: s.Swath, Overlap: s.Overlap, Speed: s.Speed, HullRadius: s.HullRadius, AlwaysOn: s.AlwaysOn,
	})
	if err != nil {
		return err
	}
	return errors.Join(
		put(bucket, []byte{keyVersion}, be.AppendUint16(nil, version)),
		put(bucket, []byte{keyHeader}, text),
		put(bucket, []byte{keyBoot}, be.AppendUint16(nil, boot)),
	)
}

func (c *Contents) takeHeader(text []byte) error {
	var stored storedHeader
	if err := json.Unmarshal(text, &stored); err != nil {
		return err
	}
	c.Header = Header{Survey: stored.Survey, Node: stored.Node, Settings: companion.Setup{
		Name: stored.Name, Vehicle: stored.Vehicle, AlwaysOn: stored.AlwaysOn, Settings: companion.Settings{
			Strategy: stored.Strategy, Swath: stored.Swath, Overlap: stored.Overlap, Speed: stored.Speed, Standoff: stored.Standoff, HullRadius: stored.HullRadius,
		},
	}}
	if c.version1 {
		return c.takeVersion1Area(text)
	}
	return nil
}

func putBatch(bucket *bbolt.Bucket, batch Batch) error {
	var errs []error
	for _, entry := range batch.Entries {
		key := be.AppendUint16([]byte{keyEntry, entry.Origin.Node}, entry.Origin.Boot)
		errs = append(errs, put(bucket, be.AppendUint32(append(key, byte(entry.Stream)), entry.Seq), entry.Body))
	}
	if len(batch.Track) > 0 {
		var fixes []byte
		for _, fix := range batch.Track {
			fixes = appendFix(fixes, fix)
		}
		errs = append(errs, put(bucket, be.AppendUint64([]byte{keyTrack}, bucket.Sequence()), fixes))
	}
	if len(batch.Vessels) > 0 {
		errs = append(errs, put(bucket, be.AppendUint64([]byte{keyVessels}, bucket.Sequence()), encodeVessels(batch.Vessels)))
	}
	for contact, image := range batch.Thumbnails {
		errs = append(errs, put(bucket, append([]byte{keyThumbnail}, contact...), image))
	}
	if batch.Checkpoint != nil {
		errs = append(errs, put(bucket, []byte{keyCheckpoint}, batch.Checkpoint))
	}
	return errors.Join(errs...)
}

func appendFix(b []byte, fix Fix) []byte {
	b = be.AppendUint64(b, uint64(fix.Time.Milliseconds()))
	for _, degrees := range fix.Position {
		b = be.AppendUint32(b, uint32(int32(math.Round(degrees*degreeUnits))))
	}
	return b
}

func decodeFix(b []byte) Fix {
	lon, lat := int32(be.Uint32(b[8:])), int32(be.Uint32(b[12:]))
	return Fix{Time: time.Duration(be.Uint64(b)) * time.Millisecond, Position: orb.Point{float64(lon) / degreeUnits, float64(lat) / degreeUnits}}
}

func encodeVessels(fixes []traffic.Fix) (b []byte) {
	for _, fix := range fixes {
		name := fix.Name[:min(len(fix.Name), math.MaxUint8)]
		b = be.AppendUint32(appendFix(b, Fix{fix.Time, fix.Position}), uint32(fix.ID))
		b = append(append(be.AppendUint16(b, uint16(math.Round(fix.Length))), byte(len(name))), name...)
	}
	return b
}

func (c *Contents) takeVessels(b []byte) error {
	for len(b) > 0 {
		if len(b) < vesselSize || len(b) < vesselSize+int(b[vesselSize-1]) {
			return errors.New("a vessel's position is cut short")
		}
		fix, end := decodeFix(b), vesselSize+int(b[vesselSize-1])
		c.Vessels = append(c.Vessels, traffic.Fix{
			ID: traffic.ID(be.Uint32(b[fixSize:])), Time: fix.Time, Position: fix.Position,
			Length: float64(be.Uint16(b[fixSize+4:])), Name: string(b[vesselSize:end]),
		})
		b = b[end:]
	}
	return nil
}

// put seals a record with a checksum, and counts it in the bucket's sequence. bbolt checks neither its
// data pages nor that they are all there, and a flipped bit could mark the wrong water as searched.
func put(bucket *bbolt.Bucket, key, value []byte) error {
	if bucket.Get(key) == nil {
		if _, err := bucket.NextSequence(); err != nil {
			return err
		}
	}
	return bucket.Put(key, be.AppendUint32(bytes.Clone(value), checksum(key, value)))
}

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}

func unseal(key, sealed []byte) ([]byte, error) {
	end := len(sealed) - crc32.Size
	if len(key) == 0 || end < 0 || checksum(key, sealed[:end]) != be.Uint32(sealed[end:]) {
		return nil, errors.New("a record fails its checksum")
	}
	return bytes.Clone(sealed[:end]), nil
}

// versionError is a sound journal that this program cannot read.
type versionError uint16

func (e versionError) Error() string {
	return fmt.Sprintf("it has format version %d, and this Shoal reads up to version %d", uint16(e), version)
}

func readContents(tx *bbolt.Tx) (*Contents, error) {
	bucket := tx.Bucket(bucketName)
	if bucket == nil {
		return nil, errors.New("it holds no survey")
	}
	versionKey := []byte{keyVersion}
	stored, err := unseal(versionKey, bucket.Get(versionKey))
	if err != nil {
		return nil, err
	}
	if len(stored) != 2 {
		return nil, errors.New("its version is malformed")
	}
	format := be.Uint16(stored)
	if format != 1 && format != version {
		return nil, versionError(format)
	}
	contents, count := &Contents{version1: format == 1}, uint64(0)
	var previous []byte
	err = bucket.ForEach(func(key, sealed []byte) error {
		if bytes.Compare(key, previous) <= 0 {
			return errors.New("records are out of order")
		}
		previous = key
		count++
		value, err := unseal(key, sealed)
		if err != nil {
			return err
		}
		return contents.take(key, value)
	})
	if err == nil && count != bucket.Sequence() {
		err = errors.New("records are missing")
	}
	return contents, err
}

func (c *Contents) take(key, value []byte) (err error) {
	switch {
	case key[0] == keyVersion:
	case key[0] == keyHeader:
		err = c.takeHeader(value)
	case key[0] == keyBoot && len(value) == 2:
		c.Boot = be.Uint16(value)
	case key[0] == keyCheckpoint:
		c.Checkpoint = value
	case key[0] == keyEntry && len(key) == entryKeySize:
		origin := mesh.Origin{Node: key[1], Boot: be.Uint16(key[2:])}
		c.Entries = append(c.Entries, mesh.Entry{Origin: origin, Stream: mesh.Stream(key[4]), Seq: be.Uint32(key[5:]), Body: value})
	case key[0] == keyTrack && len(value)%fixSize == 0:
		for ; len(value) > 0; value = value[fixSize:] {
			c.Track = append(c.Track, decodeFix(value))
		}
	case key[0] == keyVessels:
		err = c.takeVessels(value)
	case key[0] == keyThumbnail:
		if c.Thumbnails == nil {
			c.Thumbnails = map[string][]byte{}
		}
		c.Thumbnails[string(key[1:])] = value
	default:
		err = fmt.Errorf("record %x is of no known kind", key)
	}
	return err
}
