package recording_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"
	"time"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

func passOverAMine() (*synth.Pass, orb.Point) {
	mine := synth.Object{Position: geo.Vec{X: 15, Y: -12}, Axis: geo.Vec{X: 1}, Length: 2, Width: 0.5, Height: 0.5}
	frame := geo.NewFrame(synth.Origin())
	return synth.NewPass(synth.UsualRig(), synth.Seabed{Objects: []synth.Object{mine}}, 25, 1), frame.ToLonLat(mine.Position)
}

// altered changes each ping of a pass.
type altered struct {
	*synth.Pass
	alter func(*sonar.Ping)
}

func (a altered) Next() (sonar.Ping, error) {
	ping, err := a.Pass.Next()
	if err == nil {
		a.alter(&ping)
	}
	return ping, err
}

func TestPoorNavigationStillPlacesTheContact(t *testing.T) {
	var held orb.Point
	for name, alter := range map[string]func(*sonar.Ping){
		"no heading": func(p *sonar.Ping) { p.Fix.HasHeading = false },
		"a fix every two seconds": func(p *sonar.Ping) {
			if p.At%(2*time.Second) == 0 {
				held = p.Fix.Position
			}
			p.Fix.Position = held
		},
		"a wild first fix": func(p *sonar.Ping) {
			if p.At == 0 {
				p.Fix.Position = orb.Point{100, -30}
			}
		},
		"a wild fix abeam": func(p *sonar.Ping) {
			if p.At == 10*time.Second {
				p.Fix.Position[1] += 0.01
			}
		},
	} {
		pass, mine := passOverAMine()
		findings, err := recording.Search(t.Context(), altered{pass, alter}, recording.Options{})
		require.NoError(t, err)
		require.Len(t, findings.Contacts, 1, name)
		c := findings.Contacts[0]
		require.Less(t, orbgeo.Distance(mine, c.Frame.ToLonLat(c.Position)), 1.0, name)
	}
}

func TestAnObjectSeenWithoutAPositionIsCountedButNotPlaced(t *testing.T) {
	pass, _ := passOverAMine()
	findings, err := recording.Search(t.Context(), altered{pass, func(p *sonar.Ping) {
		if p.At > 3*time.Second {
			p.Fix = nil
		}
	}}, recording.Options{})
	require.NoError(t, err)
	require.Empty(t, findings.Contacts)
	require.Equal(t, 1, findings.Unplaced)
}

func TestAUTMZoneGivesMetresAPlace(t *testing.T) {
	pass, _ := passOverAMine()
	pass.Length = 0
	var file bytes.Buffer
	require.NoError(t, pass.WriteXTF(&file))
	data := file.Bytes()
	binary.LittleEndian.PutUint64(data[1024+160:], math.Float64bits(10_000_000))
	binary.LittleEndian.PutUint64(data[1024+168:], math.Float64bits(500_000))
	source, err := recording.Read(&file)
	require.NoError(t, err)
	require.NoError(t, source.SetUTMZone("56s"))
	ping, err := source.Next()
	require.NoError(t, err)
	require.Less(t, orbgeo.Distance(orb.Point{153, 0}, ping.Fix.Position), 0.1)
}
