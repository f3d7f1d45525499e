// Package areafile reads survey areas from the files that people's tools save, and writes them.
//
// A format is recognised by its content. Its reader only lists the shapes that it finds, as a drawing;
// choosing among them, projecting, checking and combining are the same for every format.
package areafile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/paulmach/orb"
	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/formats"
	"github.com/shoal-fleet/shoal/geo/internal/notation"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// Options says how to read a file. The zero value uses every polygon.
type Options struct {
	Polygons []string // the names, or numbers from 1, of the polygons to use
	Exclude  []string // the same for polygons that are land or obstacles

	// CRS is the coordinate system of a file that names none: an EPSG code, a UTM zone such as "30N", or a .prj file.
	CRS string
	// Corridor, if above 0, makes the file's lines the middles of channels this many metres wide.
	Corridor float64
	// Obstacles says that the file draws obstacles and not water, so a polygon named "rock" is not cut out of the rest.
	Obstacles bool
}

// AddFlags declares the flags that every command which reads an area shares.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&o.Polygons, "polygon", nil,
		"use only the area file's polygon with this `NAME` or number (repeatable; default: all)")
	flags.StringArrayVar(&o.Exclude, "exclude", nil,
		"keep out of the area file's polygon with this `NAME` or number, as an island (repeatable)")
	flags.StringVar(&o.CRS, "crs", "",
		"coordinate `SYSTEM` of an area file that names none: an EPSG code, a UTM zone such as 30N, or a .prj file")
	flags.Var((*decimal.Value)(&o.Corridor), "corridor", "search along the area file's lines, over this full width in `metres`")
}

// request checks the options that a format's reader needs.
func (o Options) request() (drawing.Request, error) {
	request := drawing.Request{Routes: o.Corridor > 0}
	if !(o.Corridor >= 0 && o.Corridor <= geo.MaxExtent) {
		return request, fmt.Errorf("--corridor is %g, and must be a width in metres within the limit of %d km", o.Corridor, geo.MaxExtent/1000)
	}
	text, err := []byte(o.CRS), error(nil)
	if NamesFile(o.CRS) {
		if text, err = readLimited(o.CRS); err == nil {
			text, err = drawing.DecodeText(text)
		}
	}
	if o.CRS != "" && err == nil {
		request.CRS, err = crs.Parse(string(text))
	}
	if err != nil {
		return request, fmt.Errorf("--crs %s: %w", cite.Quote(o.CRS), err)
	}
	return request, nil
}

// NamesFile tells whether a value of Options.CRS is a path, which would be read from the disk.
func NamesFile(system string) bool { return strings.EqualFold(filepath.Ext(system), ".prj") }

// Position reads a typed position as position.Parse does, and also a bare easting and northing in the options' CRS.
func (o Options) Position(text string) (orb.Point, error) {
	at, err := position.Parse(text)
	if request, _ := o.request(); err != nil && request.CRS.IsGrid() {
		for _, reading := range notation.Readings(text) {
			if bare, err := notation.Parse(reading); err == nil && bare.OrderAssumed {
				return request.CRS.ToLonLat(orb.Point{bare.Point[1], bare.Point[0]})
			} else if err == nil {
				return request.CRS.ToLonLat(bare.Point)
			}
		}
	}
	return at, err
}

// Role is what a polygon means: where vehicles may go, what they must search, or what they must keep out of.
type Role = drawing.Role

// The roles. A file with polygons of only one of the first two gives both the fence and the survey region.
const RoleFence, RoleSurvey, RoleExclusion = drawing.RoleFence, drawing.RoleSurvey, drawing.RoleExclusion

// File is what was understood of an area file.
type File struct {
	Area     geo.Area
	format   string
	polygons []Polygon
	notes    []string // what was chosen, assumed or left out: one line each, for the user

	overlapOnly bool // the fence polygons allow only their overlap
}

// Polygon is one shape of a file that can be chosen by its name or number.
type Polygon struct {
	Number int    `json:"number"`
	Name   string `json:"name"`
	Role   Role   `json:"role"`
	Used   bool   `json:"used"`

	region orb.MultiPolygon // if used
	circle *geo.Zone        // if it was drawn as one
}

// Read returns the area in a file, and notes that the user should see. An error is one line that names the file.
func Read(path string, options Options) (geo.Area, []string, error) {
	file, err := Inspect(path, options)
	return file.Area, file.notes, err
}

// Inspect is Read with an account of the file's contents.
func Inspect(path string, options Options) (File, error) {
	data, err := readLimited(path)
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	return parse(drawing.Source{Name: path, Data: data, Sibling: siblingOnDisk(path)}, options)
}

// Parse is Read for a file's content. The name stands for the file in errors.
func Parse(name string, data []byte, options Options) (geo.Area, []string, error) {
	file, err := parse(drawing.Source{Name: name, Data: data, Sibling: noSibling}, options)
	return file.Area, file.notes, err
}

func parse(from drawing.Source, options Options) (File, error) {
	request, err := options.request()
	if err != nil {
		return File{}, err
	}
	var file File
	drawn, err := formats.Read(from, request)
	if err == nil {
		file, err = assemble(drawn, options)
	}
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", from.Name, err)
	}
	file.Area.Name = cmp.Or(file.Area.Name, drawing.Stem(filepath.Base(from.Name)))
	return file, nil
}

func noSibling(string) ([]byte, error) { return nil, nil }

func siblingOnDisk(path string) func(string) ([]byte, error) {
	return func(extension string) ([]byte, error) {
		wanted := drawing.Stem(path) + extension
		if _, err := os.Stat(wanted); err == nil {
			return readLimited(wanted)
		}
		entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed offers nothing more
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), filepath.Base(wanted)) {
				return readLimited(filepath.Join(filepath.Dir(path), entry.Name()))
			}
		}
		return nil, nil
	}
}

func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close()
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil {
		data.Grow(int(min(info.Size(), drawing.MaxFileBytes)) + 2*bytes.MinRead)
	}
	if _, err = data.ReadFrom(io.LimitReader(file, drawing.MaxFileBytes+1)); data.Len() > drawing.MaxFileBytes {
		return nil, drawing.ErrFileSize
	}
	return data.Bytes(), withoutPath(err)
}

func withoutPath(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	return err
}
