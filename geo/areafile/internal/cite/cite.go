// Package cite words the parts of a message that point into a user's file.
package cite

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
)

// OneLine makes a user's text safe for a terminal.
func OneLine(text string) string {
	const longest = 1000
	text = strings.TrimSpace(text)
	text = text[:min(len(text), longest)]
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " ")
}

// Quote cites a file's text in a message.
func Quote(text string) string {
	const longest = 60
	if cut := fmt.Sprintf("%.*s", longest, text); cut != text {
		text = cut + "..."
	}
	return fmt.Sprintf("%q", text)
}

// LineAt returns the number of the line that holds a byte.
func LineAt(text []byte, offset int64) int {
	return 1 + bytes.Count(text[:max(0, min(offset, int64(len(text))))], []byte("\n"))
}

// Lines names the lines of a shape.
func Lines(first, last int) string {
	if first == last {
		return fmt.Sprintf("line %d", first)
	}
	return fmt.Sprintf("lines %d to %d", first, last)
}
