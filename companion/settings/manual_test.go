package settings

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
)

var update = flag.Bool("update", false, "write the generated files")

const updateCommand = "go test ./companion/settings -update"

func TestGeneratedFilesAreCurrent(t *testing.T) {
	for name, want := range map[string]string{"docs/settings.md": manual(t), "examples/shoal.env": settingsFile()} {
		path := filepath.Join(testkit.Root(), name)
		if *update {
			require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		}
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		require.True(t, want == string(got), "%s is stale: run %s", name, updateCommand)
	}
}

func TestSettingsFileUncommentedGivesTheDefaults(t *testing.T) {
	defaults, err := read()
	require.NoError(t, err)
	lines := regexp.MustCompile(`(?m)^#(SHOAL_\w+)=(.*)$`).FindAllStringSubmatch(settingsFile(), -1)
	require.Len(t, lines, len(declarations()))
	for _, line := range lines {
		t.Setenv(line[1], line[2])
	}
	got, err := read()
	require.NoError(t, err)
	require.Equal(t, defaults, got)
}

func (d declaration) sentence() string {
	help := d.Tag.Get("help")
	return strings.ToUpper(help[:1]) + help[1:] + "."
}

func (d declaration) initial() string {
	if d.isSwitch() {
		return "false"
	}
	return d.Tag.Get("default")
}

func manual(t *testing.T) string {
	var tables strings.Builder
	for _, d := range declarations() {
		if group := d.Tag.Get("group"); group != "" {
			fmt.Fprintf(&tables, "\n## %s\n\n| Flag | Variable | Takes | Default | Meaning |\n|---|---|---|---|---|\n", group)
		}
		takes := cmp.Or(d.Tag.Get("unit"), "true, false")
		switch {
		case d.Tag.Get("choices") != "":
			takes = d.allowed()
		case d.allowed() != "":
			takes += ", " + d.allowed()
		case d.isList():
			takes += ", repeatable"
		}
		fmt.Fprintf(&tables, "| `--%s` | `%s` | %s | %s | %s |\n", d.flag, d.variable, takes, d.initial(), d.sentence())
	}
	frame, err := os.ReadFile("testdata/manual.tmpl")
	require.NoError(t, err)
	return strings.NewReplacer("{{tables}}\n", tables.String(), "{{command}}", updateCommand).Replace(string(frame))
}

func settingsFile() string {
	var file strings.Builder
	file.WriteString("# Settings of shoal run, as a systemd EnvironmentFile. Each line shows its default:\n" +
		"# remove the # to change it, then restart the service.\n")
	for _, d := range declarations() {
		if group := d.Tag.Get("group"); group != "" {
			fmt.Fprintf(&file, "\n### %s\n", group)
		}
		text := d.sentence()
		switch {
		case d.Tag.Get("choices") != "":
			text += " One of: " + d.allowed() + "."
		case d.allowed() != "":
			text += fmt.Sprintf(" Range: %s (%s).", d.allowed(), d.Tag.Get("unit"))
		case d.isList():
			text += " Put " + listSeparator + " between several."
		}
		wrapped := regexp.MustCompile(`(.{1,78})(?: |$)`).ReplaceAllString(text, "# $1\n")
		fmt.Fprintf(&file, "\n%s#%s=%s\n", wrapped, d.variable, d.initial())
	}
	return file.String()
}
