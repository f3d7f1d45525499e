package formats

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

const (
	zipMagic      = "PK"
	zipEntryMagic = "PK\x01\x02"
)

// areaExtensions picks the areas in an archive from among its pictures and notes. The second set is often packed
// beside an area as tracks or tables, so it is read only if the first gives nothing.
var areaExtensions = [][]string{
	{".kml", ".shp", ".geojson", ".plan", ".waypoints", ".poly", ".fen"},
	{".gpkg", ".gpx", ".wkt", ".cfp", ".csv"},
}

func isArchive(data []byte) bool {
	return len(data) > 2 && string(data[:2]) == zipMagic && data[2] < '\t'
}

// archive is a KMZ or a zipped shapefile.
type archive struct {
	files    []*zip.File
	unzipped uint64
}

// readArchive gathers the shapes of every area file in a zip archive.
func readArchive(d *drawing.Drawing, data []byte) error {
	if bytes.Count(data, []byte(zipEntryMagic)) > drawing.MaxArchiveFiles {
		return fmt.Errorf("the archive holds more files than the limit of %d", drawing.MaxArchiveFiles)
	}
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return errors.New("the zip archive is cut off or damaged")
	}
	a := archive{files: slices.DeleteFunc(reader.File, func(file *zip.File) bool {
		return file.FileInfo().IsDir() || strings.HasPrefix(path.Base(file.Name), ".") // macOS adds such twins
	})}
	if slices.ContainsFunc(a.files, func(file *zip.File) bool { return file.Name == "[Content_Types].xml" || file.Name == "content.xml" }) {
		return errors.New("this is a spreadsheet or a document: save its table of positions as CSV")
	}
	refusal := errors.New("the archive holds no KML, shapefile or other area file")
	for _, extensions := range areaExtensions {
		enough := len(d.Shapes) > 0
		for _, file := range a.files {
			if len(a.files) > 1 && !slices.Contains(extensions, strings.ToLower(path.Ext(file.Name))) || enough && len(a.files) == 1 {
				continue
			}
			if enough {
				d.Note("%s is left out: to use it, unzip the archive", cite.Quote(file.Name))
				continue
			}
			part, err := a.read(file, d.Request)
			if err == nil {
				err = include(d, part)
			}
			if err != nil {
				if refusal = fmt.Errorf("%s: %w", cite.Quote(file.Name), err); !errors.Is(err, drawing.ErrNoPolygon) {
					return refusal
				}
			}
		}
	}
	if len(d.Shapes) == 0 {
		return refusal
	}
	return nil
}

func (a *archive) read(file *zip.File, request drawing.Request) (*drawing.Drawing, error) {
	data, err := a.unzip(file)
	if err != nil {
		return nil, err
	}
	if isArchive(data) {
		return nil, errors.New("an archive within an archive is past the limit on nesting: unzip it")
	}
	part := &drawing.Drawing{Request: request}
	err = readUnzipped(part, drawing.Source{Name: file.Name, Data: data, Sibling: func(extension string) ([]byte, error) {
		for _, other := range a.files {
			if strings.EqualFold(other.Name, drawing.Stem(file.Name)+extension) {
				return a.unzip(other)
			}
		}
		return nil, nil
	}})
	for i := range part.Shapes {
		part.Shapes[i].Layer += file.Name
		part.Shapes[i].Where = cite.Quote(file.Name) + ", " + part.Shapes[i].Where
	}
	return part, err
}

// unzip can trust the declared size, since archive/zip fails a file that outgrows it.
func (a *archive) unzip(file *zip.File) ([]byte, error) {
	if file.UncompressedSize64 > drawing.MaxFileBytes-a.unzipped {
		return nil, drawing.ErrUnzippedSize
	}
	a.unzipped += file.UncompressedSize64
	if file.Flags&1 != 0 {
		return nil, errors.New("it is protected by a password: unzip it first")
	}
	content, err := file.Open()
	if err != nil {
		return nil, fmt.Errorf("it cannot be unzipped: %w", err)
	}
	defer content.Close()
	data := bytes.NewBuffer(make([]byte, 0, file.UncompressedSize64+bytes.MinRead))
	if _, err := io.Copy(data, content); err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return data.Bytes(), nil
}

// include adds what was read from one file of an archive.
func include(d *drawing.Drawing, part *drawing.Drawing) error {
	isPolygon := func(s drawing.Shape) bool { return s.Kind < drawing.Line }
	if len(part.Shapes) == 0 {
		return drawing.ErrNoPolygon
	}
	if !slices.ContainsFunc(d.Shapes, isPolygon) {
		d.Format, d.Name, d.Home, d.OverlapOnly = "zipped "+part.Format, part.Name, part.Home, part.OverlapOnly
	} else if (d.OverlapOnly || part.OverlapOnly) && slices.ContainsFunc(part.Shapes, isPolygon) {
		return errors.New("the archive holds a fence and other areas: unzip it and give one")
	}
	d.Notes, d.Assumption = append(d.Notes, part.Notes...), cmp.Or(d.Assumption, part.Assumption)
	for _, s := range part.Shapes {
		if err := d.Add(s); err != nil {
			return err
		}
	}
	return nil
}
