package markdown

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestABarInACellDoesNotSplitIt(t *testing.T) {
	table := Table{{"Lake", "Swept"}}
	table.Add("north|south", "99%")
	require.Equal(t, "| Lake | Swept |\n|---|---|\n| north\\|south | 99% |\n", table.String())
}
