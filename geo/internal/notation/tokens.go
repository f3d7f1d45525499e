package notation

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/shoal-fleet/shoal/internal/decimal"
)

type tokenKind int

const (
	numberToken     tokenKind = iota
	hemisphereToken           // such as "N" or "west"
	axisToken                 // such as "lat"
)

// token is a meaningful piece of a written position. Punctuation yields none.
type token struct {
	kind     tokenKind
	axis     Axis
	negative bool // a minus sign, or south or west
	touches  bool // no space or punctuation parts it from the token before

	value      float64 // without its sign
	digits     int     // before the decimal mark
	signed     bool
	fractional bool
	degreeMark bool
}

// hemispheres has the letters and words of several languages. "mN" and "mE" follow metres on a grid.
var hemispheres = func() map[string]token {
	byWord := map[string]token{}
	for words, meaning := range map[string]token{
		"n mn north nord norte noord":   {axis: Latitude},
		"s south sud süd sur sul zuid":  {axis: Latitude, negative: true},
		"e me east est este ost oost ø": {axis: Longitude},
		"w west ouest oeste ovest vest": {axis: Longitude, negative: true},
	} {
		meaning.kind = hemisphereToken
		for word := range strings.FieldsSeq(words) {
			byWord[word] = meaning
		}
	}
	return byWord
}()

// Hemisphere returns the axis of a word such as "N" or "west", and whether it is the negative side.
// The axis is Unstated for any other text.
func Hemisphere(word string) (axis Axis, negative bool) {
	meaning := hemispheres[strings.ToLower(strings.Trim(word, " .°"))]
	return meaning.axis, meaning.negative
}

var (
	// Word processors and wrong code pages give each mark several forms.
	plainMarks = strings.NewReplacer("Â°", "°", "º", "°", "˚", "°", "⁰", "°", "\uFFFD", "°", "*", "°", "^", "°",
		"′", "'", "’", "'", "‘", "'", "´", "'", "`", "'", "ʹ", "'", "″", `"`, "”", `"`, "“", `"`, "ʺ", `"`,
		"·", ".", "−", "-", "–", "-", "—", "-", "‑", "-")
	// Charts put the mark before the decimals, as in 50°20'.5N.
	markBeforePoint = regexp.MustCompile(`(\d)([°'"]) ?\.(\d+)`)
	markBeforeComma = regexp.MustCompile(`(\d)(['"]),(\d+)( ?[NSEW]\b)`)
	// Notices part the two values with a dash, as in 50°20'N-004°09'E.
	dashBetweenValues = regexp.MustCompile(`^(\W*\d.*[NSEW]\.?)(?: - |-)(\d.*[NSEW]\W*)$`)
	// Spreadsheets may write a negative number as 4.15- or (4.15). A dash on its own may be a sign or not.
	doubtfulSign = regexp.MustCompile(`[\d°']-(?:[^\dNSEW]|$)|(?:^|\s)-\s+\d|\(\s*[\d.]+\s*\)`)

	piece = regexp.MustCompile(`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+|E[-+]\d+)?|\pL+|.`)
)

// tokenise splits text in which decimals follow a point. It fails at anything that is no part of a position.
func tokenise(text string) (tokens []token, err error) {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= 'Z' || r == '*' }) {
		text = plainMarks.Replace(text)
	}
	if strings.ContainsAny(text, `°'"`) {
		text = markBeforeComma.ReplaceAllString(markBeforePoint.ReplaceAllString(text, "$1.$3$2"), "$1.$3$2$4")
	}
	if strings.ContainsAny(text, "-(") {
		if text = dashBetweenValues.ReplaceAllString(text, "$1 $2"); doubtfulSign.MatchString(text) {
			return nil, errSign
		}
	}
	var touches, afterMinutes bool
	for _, part := range piece.FindAllString(text, -1) {
		word := strings.ToLower(strings.TrimSpace(part))
		last := &token{kind: axisToken}
		if len(tokens) > 0 {
			last = &tokens[len(tokens)-1]
		}
		next := token{kind: axisToken}
		switch {
		case strings.ContainsAny(word, "0123456789"):
			if touches && last.kind == numberToken && word[0] == '.' {
				return nil, errTwoPoints
			}
			if touches && last.kind == numberToken && !last.fractional {
				word = strings.TrimPrefix(word, "-") // a hyphen, as in 50-20.5N
			}
			if next, err = number(word); err != nil {
				return nil, err
			}
		case last.kind == numberToken && oneOf(word, "° d deg degree degrees"):
			last.degreeMark = true
			continue
		case oneOf(word, `' " m min mins minutes sec secs seconds`), part == "s" && afterMinutes && touches:
			afterMinutes = word == "m"
			continue
		case hemispheres[word].kind == hemisphereToken:
			next = hemispheres[word]
		case afterMinutes && len(part) == 2 && part[0] == 's' && hemispheres[word[1:]].kind == hemisphereToken:
			next, afterMinutes = hemispheres[word[1:]], false
		case oneOf(word, "lat latitude"):
			next.axis = Latitude
		case oneOf(word, "lon long lng longitude"):
			next.axis = Longitude
		case word == "o":
			return nil, errLetterO
		case strings.TrimFunc(word, isPunctuation) == "":
			touches = false
			continue
		default:
			return nil, errForm
		}
		next.touches, touches = touches, true
		tokens = append(tokens, next)
	}
	return tokens, nil
}

func isPunctuation(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;:/|=()[].-", r) }

func oneOf(word, words string) bool {
	return word != "" && strings.Contains(" "+words+" ", " "+word+" ")
}

func number(text string) (token, error) {
	unsigned := strings.TrimLeft(text, "+-")
	value, err := decimal.Parse(unsigned)
	whole, fraction, _ := strings.Cut(unsigned, ".")
	return token{
		value: value, negative: text[0] == '-', signed: unsigned != text, digits: len(whole), fractional: fraction != "",
	}, err
}
