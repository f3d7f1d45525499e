package areafile_test

import (
	"fmt"

	"github.com/shoal-fleet/shoal/geo/areafile"
)

func ExampleParse() {
	corners := "lat,lon\n47.400,8.500\n47.400,8.504\n47.403,8.504\n47.403,8.500\n"
	area, notes, err := areafile.Parse("harbour.csv", []byte(corners), areafile.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s: %.1f ha\n%s\n", area.Name, area.SurveyM2()/1e4, notes[0])
	// Output:
	// harbour: 10.1 ha
	// the outline is not closed, so its last point is joined to its first
}
