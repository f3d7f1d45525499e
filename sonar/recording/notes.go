package recording

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"

	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
)

// SetUTMZone says in which WGS 84 zone, such as "19N", a recording in metres was made.
func (r *Recording) SetUTMZone(zone string) error {
	text := strings.ToUpper(strings.TrimSpace(zone))
	digits := strings.TrimRight(text, "NS")
	number, err := strconv.Atoi(digits)
	if err != nil || number < 1 || number > 60 || len(text) != len(digits)+1 {
		return fmt.Errorf("%q is not a UTM zone: give its number and hemisphere, such as 19N or 56S", zone)
	}
	if reader, is := r.Reader.(*xtf.Reader); is {
		convert := wgs84.UTM(float64(number), strings.HasSuffix(text, "N")).To(wgs84.LonLat())
		reader.Unproject = func(p orb.Point) orb.Point {
			lon, lat, _ := convert(p.X(), p.Y(), 0)
			return orb.Point{lon, lat}
		}
	}
	return nil
}

// Notes tells people what was read, what was wrong with it, and why there are no contacts if there are none.
func (r *Recording) Notes(f *Findings) []string {
	notes := []string{r.summary(f)}
	damage := r.Damage()
	if damage.Truncated {
		notes = append(notes, "warning: the recording is truncated; this is what it holds up to there")
	}
	if damage.Places > 0 {
		notes = append(notes, "warning: passed over damaged data in "+counted(damage.Places, "place"))
	}
	if f.Bottomless > 0 {
		notes = append(notes, fmt.Sprintf("warning: the bottom was not found in %d of %s", f.Bottomless, counted(f.SideScans+f.Soundings, "ping")))
	}
	if f.Unplaced > 0 {
		notes = append(notes, "warning: left out "+counted(f.Unplaced, "object")+" seen while the position or heading was unknown")
	}
	if len(f.Contacts) == 0 {
		notes = append(notes, "no contacts: "+r.whyEmpty(f))
	}
	return notes
}

func (r *Recording) summary(f *Findings) string {
	var parts []string
	for _, part := range []struct {
		count int
		noun  string
	}{{f.SideScans, "side-scan ping"}, {f.Soundings, "sounding"}, {f.Sectors, "scanning beam"}, {f.Targets, "target report"}} {
		if part.count > 0 {
			parts = append(parts, counted(part.count, part.noun))
		}
	}
	text := r.Format + ": " + strings.Join(append(parts, counted(f.Fixes, "position")), ", ")
	if !r.Timed() || f.Duration < time.Second {
		return text + "; " + counted(len(f.Contacts), "contact")
	}
	return fmt.Sprintf("%s in %s; %s, %.1f per hour", text, f.Duration.Round(time.Second),
		counted(len(f.Contacts), "contact"), float64(len(f.Contacts))/f.Duration.Hours())
}

// fewSoundings is too few to hold an object and the seabed on both sides of it.
const fewSoundings = 11

func (r *Recording) whyEmpty(f *Findings) string {
	reader, isXTF := r.Reader.(*xtf.Reader)
	switch {
	case f.SideScans+f.Soundings+f.Targets == 0 && f.Sectors > 0:
		return "a scanning sonar's beams are used to avoid obstacles, not to find contacts"
	case f.SideScans+f.Soundings+f.Targets == 0:
		return "the recording holds no depths, targets or side-scan pings"
	case f.Fixes == 0 && isXTF && reader.Projected() && reader.Unproject == nil:
		return "the positions are in metres, of a projection that the file does not name; give --utm-zone"
	case f.Fixes == 0:
		return "the recording has no position, so nothing in it can be placed"
	case f.Unplaced > 0:
		return "what was seen cannot be placed"
	case f.SideScans > 0:
		return "nothing shows both a highlight and a shadow against the bottom"
	case f.Soundings == 0:
		return "every target had been lost"
	case f.Soundings-f.Bottomless < fewSoundings:
		return "too few soundings to tell an object from the seabed"
	}
	return "the bottom is flat or sloping, and nothing stands off it"
}

func counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return strconv.Itoa(count) + " " + noun
}
