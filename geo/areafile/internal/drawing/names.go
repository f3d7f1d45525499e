package drawing

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
)

// RoleProperty is the attribute that tells a fence from a survey region or an exclusion.
const RoleProperty = "shoal_role"

// DetectionProperty is the attribute with which a polygon asks for a chance of detection.
const DetectionProperty = "detection"

// wholeWords matches any of some words or phrases, where no letter adjoins them.
func wholeWords(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:^|\PL)(?:` + words + `)(?:\PL|$)`)
}

const (
	keepOutWords = `exclusions?|excluded?|keep.?outs?|no.?go|avoid|sperrgebiet`
	landWords    = `islands?|islets?|isle|land|rocks?|reefs?|obstacles?|obstructions?|hazards?|holes?|insel|île|îlot|isla|eiland`
)

// What people call shapes and points.
var (
	KeepOutName = wholeWords(keepOutWords)
	LandName    = wholeWords(landWords)
	SearchName  = wholeWords(`survey|search|aoi|task|sweep`)
	RouteName   = wholeWords(`track|route|transit|lanes?|contour`)
	LaunchName  = wholeWords(`launch|home|rally|return point|base station|cent(?:re|er|roid)`)

	exclusionValue = regexp.MustCompile(`(?i)^(?:` + keepOutWords + `|island|land|obstacle|hole|inner)(?:.?(?:zone|area))?$`)
)

// TakeAttributes sets a shape's name, role and chance of detection from a feature's attributes, where they give them.
func (s *Shape) TakeAttributes(keys, values []string) error {
	s.Name = cmp.Or(NameAmong(keys, values), s.Name)
	for i, key := range keys {
		if SaysExclusion(key, values[i]) {
			s.Role = RoleExclusion
		}
		if value := strings.TrimSpace(values[i]); strings.EqualFold(key, DetectionProperty) && value != "" {
			chance, err := strconv.ParseFloat(value, 64)
			if err != nil || !(chance >= 0 && chance <= geo.MostDetection) {
				return fmt.Errorf("%s is %s, and must be a fraction from 0 to %g, such as 0.95", DetectionProperty, cite.Quote(value), geo.MostDetection)
			}
			s.Detection = chance
		}
	}
	i := slices.IndexFunc(keys, func(key string) bool { return strings.EqualFold(key, RoleProperty) })
	if i < 0 || values[i] == "" {
		return nil
	}
	role := Role(strings.ToLower(values[i]))
	if role != RoleFence && role != RoleSurvey && role != RoleExclusion && role != RoleZone {
		return fmt.Errorf("%s is %s, not fence, survey, exclusion or zone", RoleProperty, cite.Quote(string(role)))
	}
	s.Role, s.RoleStated = role, true
	return nil
}

// SaysExclusion tells whether an attribute, such as type=keep-out or inclusion=false, marks a place to keep out of.
func SaysExclusion(key, value string) bool {
	switch value = strings.ToLower(strings.TrimSpace(value)); strings.ToLower(key) {
	case "type", "role", "kind", "class", "category", "use", "zone", "fence", "fence_type", "zone_type":
		return exclusionValue.MatchString(value)
	case "inclusion", "include":
		return slices.Contains([]string{"false", "no", "0"}, value)
	case "exclusion", "exclude", "hole":
		return slices.Contains([]string{"true", "yes", "1"}, value)
	}
	return false
}

// NameAmong picks a feature's name from its attributes.
func NameAmong(keys, values []string) string {
	for _, exact := range []bool{true, false} {
		for _, word := range []string{"name", "title", "label", "nom", "navn", "naam", "toponyme"} {
			for i, key := range keys {
				key = strings.ToLower(key)
				if values[i] != "" && (key == word || !exact && strings.Contains(key, word)) {
					return values[i]
				}
			}
		}
	}
	return ""
}

var numbered = regexp.MustCompile(`^(.*?)\W*(?:\d+|\b\pL|\b(?i:[NS][EW]))\W*$`)

// Series returns what a numbered or lettered label shares with its fellows: "Box A" for "Box A-2", and "" for "C".
func Series(label string) string {
	if match := numbered.FindStringSubmatch(label); match != nil {
		return match[1]
	}
	return label
}
