package areafile

import (
	"fmt"
	"strings"

	"github.com/paulmach/orb"
)

type projection struct{}

func (*projection) toLonLat(p orb.Point) (orb.Point, error) { return p, checkLonLat(p) }

func namedProjection(name string) (*projection, error) {
	if strings.HasSuffix(name, "CRS84") || strings.HasSuffix(name, "4326") {
		return nil, nil
	}
	return nil, fmt.Errorf("the projection %s is unknown", quoted(name))
}
