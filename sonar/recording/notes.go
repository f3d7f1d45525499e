package recording

import (
	"fmt"
	"slices"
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
	if reader, is := r.reader.(*xtf.Reader); is {
		convert := wgs84.UTM(float64(number), strings.HasSuffix(text, "N")).To(wgs84.LonLat())
		reader.Unproject = func(p orb.Point) orb.Point {
			lon, lat, _ := convert(p.X(), p.Y(), 0)
			return orb.Point{lon, lat}
		}
	}
	return nil
}

const askForZone = "the positions are in metres, of a projection that the file does not name; give --utm-zone"

// needsZone tells whether positions have been passed over because no zone was set.
func (r *Recording) needsZone() bool {
	reader, isXTF := r.reader.(*xtf.Reader)
	return isXTF && reader.Projected() && reader.Unproject == nil
}

// Notes tells people what was read, what was wrong with it, and why there are no contacts if there are none.
// It is for findings that have passed Check.
func (r *Recording) Notes(f *Findings) []string {
	notes := slices.Concat([]string{r.summary(f)}, r.reader.Notes(), r.damageNotes())
	if f.bottomless > 0 {
		notes = append(notes, fmt.Sprintf("warning: the bottom was not found in %d of %s, so an object there may have been missed",
			f.bottomless, counted(f.sideScans+f.Soundings, "ping")))
	}
	if f.Unplaced > 0 {
		notes = append(notes, "warning: left out "+counted(f.Unplaced, "object")+" seen while the position or heading was unknown")
	}
	if len(f.Contacts) == 0 {
		notes = append(notes, "no contacts: "+whyEmpty(f))
	}
	return notes
}

func (r *Recording) damageNotes() (notes []string) {
	damage := r.reader.Damage()
	if damage.Truncated {
		notes = append(notes, "warning: the recording is truncated; this is what it holds up to there")
	}
	if damage.Places > 0 {
		notes = append(notes, "warning: passed over damaged data in "+counted(damage.Places, "place"))
	}
	return notes
}

func (r *Recording) contents(f *Findings) string {
	var parts []string
	for _, part := range []struct {
		count int
		noun  string
	}{{f.sideScans, "side-scan ping"}, {f.Soundings, "sounding"}, {f.sectors, "scanning beam"}, {f.targets, "target report"}} {
		if part.count > 0 {
			parts = append(parts, counted(part.count, part.noun))
		}
	}
	return r.Format + ": " + strings.Join(append(parts, counted(f.fixes, "position")), ", ")
}

func (r *Recording) summary(f *Findings) string {
	text := r.contents(f)
	if !r.reader.Timed() || f.duration < time.Second {
		return text + "; " + counted(len(f.Contacts), "contact")
	}
	return fmt.Sprintf("%s in %s; %s, %.1f per hour", text, f.duration.Round(time.Second),
		counted(len(f.Contacts), "contact"), float64(len(f.Contacts))/f.duration.Hours())
}

func whyEmpty(f *Findings) string {
	reason := "the bottom is flat or sloping, and nothing stands off it"
	if f.sideScans > 0 {
		reason = "nothing shows both a highlight and a shadow against the bottom"
	}
	if f.fixes == 0 {
		return reason + "; the recording has no position, so a speed of 3 knots was assumed"
	}
	return fmt.Sprintf("along %.0f m of track, %s", f.searched, reason)
}

// leastSearched is the shortest track, in metres, that holds an object and the seabed on both sides of it.
const leastSearched = 5

// Check returns an error if findings without contacts would mislead, because the bottom was not examined or because
// what was seen cannot be placed. The error names the cause.
func (r *Recording) Check(f *Findings) error {
	if len(f.Contacts) > 0 {
		return nil
	}
	if cause := r.whyUnexamined(f); cause != "" {
		return fmt.Errorf("%s (%s)", cause, r.contents(f))
	}
	return nil
}

func (r *Recording) whyUnexamined(f *Findings) string {
	echoes, damage := f.sideScans+f.Soundings, r.reader.Damage()
	switch {
	case damage.Places >= max(echoes+f.targets+f.sectors, 1):
		return "much of the recording is damaged, in " + counted(damage.Places, "place")
	case echoes+f.targets == 0 && f.sectors > 0:
		return "a scanning sonar's beams are used to avoid obstacles, and cannot be searched for contacts"
	case echoes+f.targets == 0:
		return r.whyNoEchoes()
	case f.fixes == 0 && r.needsZone():
		return askForZone
	case f.Unplaced > 0 && f.fixes == 0:
		return "saw " + counted(f.Unplaced, "object") + ", but the recording has no position to place anything by"
	case f.Unplaced > 0:
		return "saw " + counted(f.Unplaced, "object") + ", but only while the position or heading was unknown"
	case f.bottomless == echoes && echoes > 0, f.sideScans == 0 && 2*f.bottomless > echoes:
		return fmt.Sprintf("the bottom was not found in %d of %s", f.bottomless, counted(echoes, "ping"))
	case f.searched >= leastSearched:
		return ""
	case f.sideScans > 0 && f.searched > 0 && 2*f.bottomless > echoes:
		// A side-scan's file often runs on after the end of its pass. A warning says how little of it showed the bottom.
		return ""
	case f.fixes == 0 && f.duration == 0:
		return "the recording has no position and no time, so an object cannot be told from noise"
	}
	return "the bottom was not examined: the pings are too few or too far apart in time, or the vessel hardly moved"
}

func (r *Recording) whyNoEchoes() string {
	cause := "the recording holds no depths, targets or side-scan pings"
	if r.reader.Damage().Truncated {
		cause = "the recording is truncated before its first depth, target or side-scan ping"
	}
	if reader, tells := r.reader.(interface{ Unread() string }); tells && reader.Unread() != "" {
		cause += "; Shoal does not read its " + reader.Unread()
	}
	return cause
}

func counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return strconv.Itoa(count) + " " + noun
}
