// Package geopackage reads the features of an OGC GeoPackage.
package geopackage

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/sqlitefile"
)

// timeLimit ends the reading of a layer that is an endless view.
const timeLimit = 20 * time.Second

// layer is a table of features.
type layer struct {
	table, geometryColumn string
	system                string // a code or well-known text; empty if undefined
	definition            string // the well-known text, for a code that Shoal does not know
}

// Read reads every layer of features.
func Read(d *drawing.Drawing, from drawing.Source) error {
	d.Format = "GeoPackage"
	if unsaved, _ := from.Sibling(from.Extension() + "-wal"); len(unsaved) > 0 {
		return errors.New("its latest edits are still in the -wal file beside it: close it in the program that has it open")
	}
	db, err := sqlitefile.Open(bytes.NewReader(from.Data), int64(len(from.Data)))
	if err != nil {
		return fmt.Errorf("the GeoPackage is cut off or damaged: %w", err)
	}
	defer db.Close()
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	layers, err := listLayers(ctx, db)
	if err != nil {
		return fmt.Errorf("this SQLite file is cut off, damaged, or no GeoPackage of features: %s", cite.OneLine(err.Error()))
	}
	for _, l := range layers {
		if err := l.read(ctx, db, d, len(layers) > 1); err != nil {
			return fmt.Errorf("layer %s: %s", cite.Quote(l.table), cite.OneLine(err.Error()))
		}
	}
	return nil
}

func listLayers(ctx context.Context, db *sqlitefile.DB) (layers []layer, err error) {
	const query = `SELECT table_name, column_name, organization, organization_coordsys_id, definition, g.srs_id
		FROM gpkg_geometry_columns g LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id ORDER BY table_name LIMIT 1000`
	err = db.Query(ctx, query, func(row sqlitefile.Row) error {
		l := layer{table: row.ColumnText(0), geometryColumn: row.ColumnText(1), definition: row.ColumnText(4)}
		switch organisation := row.ColumnText(2); {
		case row.ColumnInt64(5) <= 0, strings.Contains(l.definition, "Undefined SRS"):
		case strings.EqualFold(organisation, "EPSG"):
			l.system = "EPSG:" + row.ColumnText(3)
		default:
			l.system = cmp.Or(l.definition, row.ColumnText(5))
		}
		layers = append(layers, l)
		return nil
	})
	return layers, err
}

func (l layer) read(ctx context.Context, db *sqlitefile.DB, d *drawing.Drawing, oneOfSeveral bool) error {
	template := drawing.Shape{Role: drawing.RoleFence, Layer: l.table}
	var err error
	if l.system == "" {
		d.AssumeOrder("the layer names no coordinate system, so its coordinates are taken as longitude and latitude")
	} else if template.CRS, err = d.Declared(l.system); err != nil {
		if template.CRS, _ = d.Declared(l.definition); template.CRS == nil {
			return err
		}
	}
	features := 0
	query := fmt.Sprintf("SELECT t.%s, * FROM %s t", sqlitefile.Identifier(l.geometryColumn), sqlitefile.Identifier(l.table))
	return db.Query(ctx, query, func(row sqlitefile.Row) error {
		if features++; features > drawing.MaxPolygons {
			return drawing.ErrPolygons
		}
		var keys, values []string
		for column := 1; column < row.ColumnCount(); column++ {
			if key := row.ColumnName(column); !strings.EqualFold(key, l.geometryColumn) {
				keys, values = append(keys, key), append(values, row.ColumnText(column))
			}
		}
		s := template
		s.Where = fmt.Sprintf("feature %d", features)
		if oneOfSeveral {
			s.Name = l.table
		}
		if err := cmp.Or(s.TakeAttributes(keys, values), addGeometry(d, s, row.ColumnBlob(0, nil))); err != nil {
			return s.Fault(err)
		}
		return nil
	})
}
