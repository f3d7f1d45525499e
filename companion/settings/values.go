package settings

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar/live"
)

// listSeparator divides the items of a list in a variable, since items hold commas.
const listSeparator = ";"

// value is the type of every setting. envconfig calls Set.
type value interface{ Set(text string) error }

// list is a value whose flag may be repeated.
type list interface{ add(item string) error }

func setList(l list, text string) error {
	for item := range strings.SplitSeq(text, listSeparator) {
		if item = strings.TrimSpace(item); item != "" {
			if err := l.add(item); err != nil {
				return err
			}
		}
	}
	return nil
}

// Text is a setting that is taken as written.
type Text string

// Set takes the text.
func (t *Text) Set(text string) error {
	*t = Text(text)
	return nil
}

// Texts is a list of Text.
type Texts []string

// Set appends the items of a list.
func (t *Texts) Set(text string) error { return setList(t, text) }

func (t *Texts) add(item string) error {
	*t = append(*t, item)
	return nil
}

// Transponders are the MMSIs of some AIS transponders.
type Transponders []traffic.ID

// Set replaces the list.
func (t *Transponders) Set(text string) error { return setList(t, text) }

func (t *Transponders) add(item string) error {
	number, err := strconv.ParseUint(item, 10, 30)
	if err != nil || len(item) != 9 {
		return fmt.Errorf("%q is not an MMSI, which has nine digits", item)
	}
	*t = append(*t, traffic.ID(number))
	return nil
}

// Switch is a setting that is on or off.
type Switch bool

// Set reads the usual words for on and off.
func (s *Switch) Set(text string) error {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "1", "true", "yes", "on":
		*s = true
	case "", "0", "false", "no", "off":
		*s = false
	default:
		return fmt.Errorf("%q is neither true nor false", text)
	}
	return nil
}

// Whole is a setting that is a whole number.
type Whole int

// Set reads a decimal number.
func (w *Whole) Set(text string) error {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return fmt.Errorf("%q is not a whole number", text)
	}
	*w = Whole(n)
	return nil
}

// Link is a setting that names a link, or none.
type Link struct{ link.URL }

// Set reads a link's URL.
func (l *Link) Set(text string) (err error) {
	l.URL = link.URL{}
	if text != "" {
		l.URL, err = link.ParseURL(text)
	}
	return err
}

// Sonars is a list of sonars.
type Sonars []Sonar

// Sonar is a sonar and, if its driver reads one, its link.
type Sonar struct {
	live.Spec
	URL link.URL
}

// Set appends the items of a list.
func (s *Sonars) Set(text string) error { return setList(s, text) }

func (s *Sonars) add(item string) (err error) {
	var sonar Sonar
	if sonar.Spec, err = live.Parse(item); err != nil {
		return err
	}
	if sonar.Driver != live.Plugin && sonar.Driver != live.Rangefinder {
		if sonar.URL, err = link.ParseURL(sonar.Link); err != nil {
			return err
		}
	}
	*s = append(*s, sonar)
	return nil
}

// MeshLinks is a list of links to the fleet.
type MeshLinks []MeshLink

// MeshLink is a link to the fleet, and what it can carry.
type MeshLink struct {
	URL     link.URL // the zero URL is the autopilot's own link
	Profile mesh.Profile
}

// Set appends the items of a list.
func (m *MeshLinks) Set(text string) error { return setList(m, text) }

func (m *MeshLinks) add(item string) (err error) {
	parts := strings.Split(item, ",")
	var l MeshLink
	l.Profile, _ = mesh.NamedProfile("sik")
	if parts[0] != "autopilot" {
		if l.URL, err = link.ParseURL(parts[0]); err != nil {
			return err
		}
	}
	for _, option := range parts[1:] {
		if err := l.setOption(option); err != nil {
			return fmt.Errorf("%q: %w", option, err)
		}
	}
	*m = append(*m, l)
	return nil
}

func (l *MeshLink) setOption(option string) (err error) {
	name, text, _ := strings.Cut(option, "=")
	want := ""
	switch p := &l.Profile; name {
	case "radio":
		var known bool
		if *p, known = mesh.NamedProfile(text); !known {
			want = "sik, lora, acoustic or ip"
		}
	case "duty":
		if p.Duty, err = strconv.ParseFloat(text, 64); err != nil || !(p.Duty > 0 && p.Duty <= 1) {
			want = "the share of the time for which the radio may send, above 0 and up to 1, such as 0.01"
		}
	case "rate":
		if p.BytesPerSecond, err = strconv.ParseFloat(text, 64); err != nil || !(p.BytesPerSecond >= 1 && p.BytesPerSecond <= 1e9) {
			want = "bytes a second, from 1 to 1e9"
		}
	case "frame":
		if p.MaxFrame, err = strconv.Atoi(text); err != nil || p.MaxFrame < mesh.SmallestFrame {
			want = fmt.Sprintf("at least %d bytes", mesh.SmallestFrame)
		}
	case "delay":
		if p.Delay, err = time.ParseDuration(text); err != nil || p.Delay < 0 || p.Delay > time.Minute {
			want = "a time of up to a minute, such as 2s"
		}
	default:
		want = "an option radio, rate, frame, delay or duty"
	}
	if want != "" {
		return fmt.Errorf("want %s", want)
	}
	return nil
}
