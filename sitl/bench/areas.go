package bench

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// ReadAreas reads area files, and names each area after its file. A folder stands for its .geojson files.
// If there are no paths, it generates some lakes of 1 km² instead.
func ReadAreas(paths []string, generated int) (areas []geo.Area, err error) {
	for seed := 1; seed <= generated && len(paths) == 0; seed++ {
		areas = append(areas, lakes.Random(uint64(seed), 1e6))
		areas[seed-1].Name = fmt.Sprint("random-", seed)
	}
	for _, path := range paths {
		folder, files := filepath.Dir(path), []string{filepath.Base(path)}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			folder = path
			if files, _ = fs.Glob(os.DirFS(path), "*.geojson"); len(files) == 0 {
				return nil, fmt.Errorf("%s holds no .geojson file", path)
			}
		}
		for _, file := range files {
			area, _, err := areafile.Read(filepath.Join(folder, file), areafile.Options{})
			if err != nil {
				return nil, err
			}
			area.Name = strings.TrimSuffix(file, filepath.Ext(file))
			areas = append(areas, area)
		}
	}
	return areas, nil
}
