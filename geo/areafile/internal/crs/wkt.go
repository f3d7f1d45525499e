package crs

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// wktNode is KEYWORD["name", number, ..., CHILD[...]] in the well-known text of a coordinate reference system.
type wktNode struct {
	keyword  string
	values   []string
	children []*wktNode
}

// maxWKTBytes also bounds the depth of the tree.
const maxWKTBytes = 16 << 10

var wktToken = regexp.MustCompile(`"[^"]*"|[^\s,"\[\]()]+(?:\s*[\[(])?|[\])]`)

func parseWKTTree(text string) (*wktNode, error) {
	if len(text) > maxWKTBytes {
		return nil, fmt.Errorf("the projection is longer than the limit of %d bytes", maxWKTBytes)
	}
	open := []*wktNode{{}}
	for _, token := range wktToken.FindAllString(text, -1) {
		top := open[len(open)-1]
		switch last := token[len(token)-1]; {
		case last == '[' || last == '(':
			child := &wktNode{keyword: plainName(token)}
			top.children, open = append(top.children, child), append(open, child)
		case last != ']' && last != ')':
			top.values = append(top.values, strings.Trim(token, `"`))
		case len(open) == 2:
			return top, nil // a vertical system may follow
		case len(open) > 2:
			open = open[:len(open)-1]
		}
	}
	return nil, errors.New("the projection's text is cut off")
}

// plainName keeps only the letters and digits, which is all that the dialects agree on.
func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// child returns the first child with one of the keywords, or nil.
func (n *wktNode) child(keywords ...string) *wktNode {
	for i := 0; n != nil && i < len(n.children); i++ {
		if slices.Contains(keywords, n.children[i].keyword) {
			return n.children[i]
		}
	}
	return nil
}

// find is child at any depth, starting with the node itself.
func (n *wktNode) find(keywords ...string) *wktNode {
	if n == nil || slices.Contains(keywords, n.keyword) {
		return n
	}
	for _, child := range n.children {
		if found := child.find(keywords...); found != nil {
			return found
		}
	}
	return nil
}

func (n *wktNode) name() string {
	if n == nil || len(n.values) == 0 {
		return ""
	}
	return n.values[0]
}

// number returns a value; absent if there is no such node, and NaN if it is no number.
func (n *wktNode) number(index int, absent float64) float64 {
	if n == nil || index >= len(n.values) {
		return absent
	}
	value, err := strconv.ParseFloat(n.values[index], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
