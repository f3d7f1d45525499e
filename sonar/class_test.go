package sonar

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestClassesKeepTheirNamesAndNumbers(t *testing.T) {
	for number, name := range []string{"unknown", "NOMBO", "MILCO", "NON-MILCO"} {
		class, err := ParseClass(name)
		require.NoError(t, err)
		require.Equal(t, Class(number), class)
		label, err := DecodeLabel(Label{Class: class}.Append(nil))
		require.NoError(t, err)
		require.Equal(t, name, label.Class.String())
	}
}

func TestMineLikeOutranksNotMineLike(t *testing.T) {
	harmless, mineLike := Sighting{Error: 2, Class: NonMILCO}, Sighting{Error: 2, Class: MILCO}
	require.Equal(t, MILCO, fuse([]Sighting{mineLike, harmless}, estimateOf(harmless)).Class)
	require.True(t, Label{Revision: 1, Class: MILCO}.outranks(Label{Revision: 1, Class: NonMILCO}))
}
