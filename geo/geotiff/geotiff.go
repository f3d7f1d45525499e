// Package geotiff writes and reads GeoTIFF files that hold one band of numbers on a north-up grid.
//
// It writes compressed tiles, one at a time, so a grid of any size needs little memory. It reads those, and the files
// that GIS programs usually write: strips or tiles, of integers or floats, plain or compressed by LZW or Deflate.
package geotiff

// LonLat is the EPSG code of WGS 84 longitudes and latitudes.
const LonLat = 4326

// Layout places a grid on the earth. Its rows run from north to south. Coordinates and sizes are in the units of the
// coordinate system: degrees for LonLat, and usually metres for a projected one.
type Layout struct {
	Cols, Rows              int
	EPSG                    int     // LonLat, or a projected system such as a UTM zone; 0 if a file names none
	West, North             float64 // the outer corner of the first pixel
	PixelWidth, PixelHeight float64
}

// Centre returns the coordinates of the middle of a pixel.
func (l Layout) Centre(col, row int) (x, y float64) {
	return l.West + (float64(col)+0.5)*l.PixelWidth, l.North - (float64(row)+0.5)*l.PixelHeight
}

// The tags of TIFF, GeoTIFF and GDAL that are used here.
const (
	tagWidth           = 256
	tagLength          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagStripOffsets    = 273
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagPredictor       = 317
	tagTileWidth       = 322
	tagTileLength      = 323
	tagTileOffsets     = 324
	tagTileByteCounts  = 325
	tagSampleFormat    = 339
	tagPixelScale      = 33550
	tagTiepoint        = 33922
	tagTransformation  = 34264
	tagGeoKeys         = 34735
	tagGDALMetadata    = 42112
	tagGDALNoData      = 42113
)

// The types of a tag's values.
const (
	typeByte   = 1
	typeASCII  = 2
	typeShort  = 3
	typeLong   = 4
	typeDouble = 12
	typeLong8  = 16
)

// Values of tagCompression, tagPredictor and tagSampleFormat.
const (
	compressionNone       = 1
	compressionLZW        = 5
	compressionDeflate    = 8
	compressionOldDeflate = 32946

	predictorNone     = 1
	predictorIntegers = 2
	predictorFloats   = 3

	formatUnsigned = 1
	formatSigned   = 2
	formatFloat    = 3
)

// The keys within tagGeoKeys, and their values.
const (
	keyModel      = 1024
	keyRaster     = 1025
	keyGeographic = 2048
	keyProjected  = 3072

	modelProjected  = 1
	modelGeographic = 2
	pixelIsArea     = 1
	pixelIsPoint    = 2
)
