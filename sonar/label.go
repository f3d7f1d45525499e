package sonar

import (
	"cmp"
	"encoding/binary"
	"errors"
	"strings"
)

// Label is the class and name that the operator gives a contact. It overrides any classifier's class.
type Label struct {
	Of       ID     // any sighting of the contact
	Revision uint16 // the highest wins
	Class    Class
	Name     string // the operator's own text; the first MaxName bytes are kept
}

const labelHeader = 6

// MaxName keeps an encoded Label within 24 bytes.
const MaxName = 24 - labelHeader

// Append adds the label's encoding to b.
func (l Label) Append(b []byte) []byte {
	b = append(b, l.Of.Vehicle)
	b = binary.LittleEndian.AppendUint16(b, l.Of.Serial)
	b = binary.LittleEndian.AppendUint16(b, l.Revision)
	b = append(b, byte(l.Class))
	return append(b, strings.ToValidUTF8(l.Name[:min(len(l.Name), MaxName)], "")...)
}

// DecodeLabel is the inverse of Label.Append.
func DecodeLabel(b []byte) (Label, error) {
	if len(b) < labelHeader || Class(b[5]) > lastClass {
		return Label{}, errors.New("a contact's label is cut short or has no such class")
	}
	return Label{
		Of:       ID{b[0], binary.LittleEndian.Uint16(b[1:])},
		Revision: binary.LittleEndian.Uint16(b[3:]),
		Class:    Class(b[5]),
		Name:     strings.ToValidUTF8(string(b[labelHeader:]), ""),
	}, nil
}

// outranks orders labels totally. Of two with the same revision, the more dangerous class wins.
func (l Label) outranks(m Label) bool {
	return cmp.Or(cmp.Compare(l.Revision, m.Revision), cmp.Compare(l.Class.concern(), m.Class.concern()), cmp.Compare(l.Name, m.Name)) > 0
}
