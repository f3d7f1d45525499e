package settings

import (
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

// square has its corner on the equator, and its sizes in thousandths of a degree.
func square(corner, side float64) orb.Ring {
	return orb.Bound{Min: orb.Point{corner / 1e3, corner / 1e3}, Max: orb.Point{(corner + side) / 1e3, (corner + side) / 1e3}}.ToRing()
}

func TestTheFileNarrowsTheFence(t *testing.T) {
	unit := geo.SquareMetres(orb.MultiPolygon{{square(0, 1)}})
	file, err := geo.NewArea("bay", orb.MultiPolygon{{square(0, 6), square(1, 1)}}, nil)
	require.NoError(t, err)
	wide, rock := geo.Zone{Ring: square(0, 10)}, geo.Zone{Exclusion: true, Ring: square(3, 2)}

	for name, c := range map[string]struct {
		zones         []geo.Zone
		file          *geo.Area
		fence, survey float64
	}{
		"fence alone":     {[]geo.Zone{wide, rock}, nil, 96, 96},
		"file alone":      {nil, &file, 35, 35},
		"both":            {[]geo.Zone{wide, rock}, &file, 95, 31},
		"exclusions only": {[]geo.Zone{rock}, &file, 31, 31},
	} {
		area, err := Combine(geo.Fence{Zones: c.zones}, c.file)
		require.NoError(t, err, name)
		require.InDelta(t, c.fence, geo.SquareMetres(area.Fence)/unit, 0.01, name)
		require.InDelta(t, c.survey, area.SurveyM2()/unit, 0.01, name)
	}

	_, err = Combine(geo.Fence{Zones: []geo.Zone{rock}}, nil)
	require.ErrorIs(t, err, errNoArea)
	_, err = Combine(geo.Fence{Zones: []geo.Zone{{Ring: square(20, 1)}}}, &file)
	require.ErrorContains(t, err, "outside the fence")
}
