package recording_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/shoal-fleet/shoal/sonar/recording"
)

// An echo sounder's log, with a rock half a minute into it.
func Example() {
	var file bytes.Buffer
	for second := range 60 {
		depth := 9.0
		if second >= 30 && second < 33 {
			depth = 7.5
		}
		fmt.Fprintf(&file, "$GPGLL,5000.%03d,N,00400.000,W,1200%02d,A\n$SDDPT,%.1f,1.0\n", second, second, depth)
	}

	source, err := recording.Read(&file)
	if err != nil {
		log.Fatal(err)
	}
	findings, err := recording.Search(context.Background(), source, recording.Options{})
	if err == nil {
		err = source.Check(findings)
	}
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range findings.Contacts {
		fmt.Printf("%.1f m high, in %.0f m of water, at %.4f° N\n", c.Height, c.Depth, c.Frame.ToLonLat(c.Position).Lat())
	}
	// Output: 1.5 m high, in 10 m of water, at 50.0005° N
}
