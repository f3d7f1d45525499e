package packaging_test

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func TestBlueOSLabelsAreJSON(t *testing.T) {
	dockerfile := strings.ReplaceAll(read(t, "blueos/Dockerfile"), "\\\n", "")
	labels := regexp.MustCompile(`LABEL (\w+)='(.*)'`).FindAllStringSubmatch(dockerfile, -1)
	require.NotEmpty(t, labels)
	for _, label := range labels {
		require.True(t, json.Valid([]byte(label[2])), label[1])
	}
	require.True(t, json.Valid([]byte(read(t, "blueos/metadata.json"))))
}

func TestPackagesSetOnlySettingsThatExist(t *testing.T) {
	settings := read(t, "../examples/shoal.env")
	names := regexp.MustCompile(`SHOAL_\w+=`).FindAllString(read(t, "blueos/Dockerfile")+read(t, "debian/shoal.service"), -1)
	require.NotEmpty(t, names)
	for _, name := range names {
		require.Contains(t, settings, "#"+name)
	}
}
