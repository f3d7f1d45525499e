package main

import (
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
)

var (
	codeBlock    = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	codeSpan     = regexp.MustCompile("`[^`\n]*`")
	markdownLink = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|<(?:img src|a href)="([^"]+)"`)
	headingLine  = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	notInAnchors = regexp.MustCompile(`[^\pL\pN_ -]`)
	commandLine  = regexp.MustCompile(`(?m)^[ \t]*(?:\$ )?(?:shoal|go run \./cmd/shoal) +([a-z][^#|>&\n]*)`)
	commandSpan  = regexp.MustCompile("`shoal ([a-z][^`|>\n]*)`")
	shellWord    = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
)

// manualPages returns the text of every Markdown file, by its path from the top of the repository.
func manualPages(t *testing.T) map[string]string {
	t.Helper()
	pages, tree := map[string]string{}, os.DirFS(testkit.Root())
	require.NoError(t, fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && slices.Contains([]string{".git", "dist", "node_modules"}, entry.Name()):
			return fs.SkipDir
		case strings.HasSuffix(path, ".md"):
			var text []byte
			text, err = fs.ReadFile(tree, path)
			pages[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
		}
		return err
	}))
	return pages
}

func anchorsOf(page string) []string {
	var anchors []string
	for _, heading := range headingLine.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		anchors = append(anchors, strings.ReplaceAll(notInAnchors.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return anchors
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	pages, linked := manualPages(t), map[string]bool{}
	for from, page := range pages {
		prose := codeSpan.ReplaceAllString(codeBlock.ReplaceAllString(page, ""), "")
		for _, match := range markdownLink.FindAllStringSubmatch(prose, -1) {
			link, err := url.Parse(match[1] + match[2])
			require.NoError(t, err, from)
			if link.IsAbs() {
				continue
			}
			to := from
			if link.Path != "" {
				to = filepath.ToSlash(filepath.Join(filepath.Dir(from), link.Path))
				linked[to] = true
			}
			_, err = os.Stat(filepath.Join(testkit.Root(), to))
			if assert.NoError(t, err, "%s links to %s", from, link) && link.Fragment != "" && pages[to] != "" {
				assert.Contains(t, anchorsOf(pages[to]), link.Fragment, "%s links to %s", from, link)
			}
		}
	}
	for path := range pages {
		assert.True(t, linked[path] || !strings.HasPrefix(path, "docs/"), "no page links to %s", path)
	}
}

// commandsIn returns the arguments of each shoal command that the pattern finds.
func commandsIn(page string, pattern *regexp.Regexp) [][]string {
	var commands [][]string
	for _, match := range pattern.FindAllStringSubmatch(strings.ReplaceAll(page, "\\\n", " "), -1) {
		words := shellWord.FindAllString(match[1], -1)
		for i, word := range words {
			words[i] = strings.Trim(word, `"'`)
		}
		commands = append(commands, words)
	}
	return commands
}

func blockCommands(page string) [][]string {
	return commandsIn(strings.Join(codeBlock.FindAllString(page, -1), "\n"), commandLine)
}

func TestManualUsesOnlyCommandsAndFlagsThatExist(t *testing.T) {
	root := &cobra.Command{Use: "shoal"}
	for _, build := range subcommands {
		root.AddCommand(build())
	}
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for path, page := range manualPages(t) {
		for _, args := range append(blockCommands(page), commandsIn(page, commandSpan)...) {
			command, rest, err := root.Find(args)
			if !assert.NoError(t, err, path) {
				continue
			}
			command.InitDefaultHelpFlag()
			for _, arg := range rest {
				if flag, isFlag := strings.CutPrefix(arg, "--"); isFlag && flag != "" {
					name, _, _ := strings.Cut(flag, "=")
					assert.NotNil(t, command.Flag(name), "%s: %s has no --%s", path, command.CommandPath(), name)
				}
			}
		}
	}
}

// runsAlone tells whether a command ends by itself, soon, and needs nothing that a clone lacks.
func runsAlone(args []string) bool {
	if slices.Contains([]string{"run", "check", "station", "task", "sitl", "bench", "export"}, args[0]) || slices.Contains(args, "--live") {
		return false
	}
	if len(args) > 1 && !strings.HasPrefix(args[1], "-") && slices.Contains([]string{"sim", "area", "contacts"}, args[0]) {
		return strings.HasPrefix(args[1], "examples/") // any other file stands for the reader's own
	}
	return true
}

func TestReadmeCommandsWork(t *testing.T) {
	commands := slices.DeleteFunc(blockCommands(manualPages(t)["README.md"]), func(args []string) bool { return !runsAlone(args) })
	require.NotEmpty(t, commands)
	examples := os.DirFS(filepath.Join(testkit.Root(), "examples"))
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS("examples", examples))
	for _, args := range commands {
		got := shoal(t, args...)
		require.Equal(t, exitDone, got.status, "shoal %s: %s", strings.Join(args, " "), got.stderr)
	}
}
