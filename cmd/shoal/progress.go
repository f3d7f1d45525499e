package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// progressBar shows how much has been searched. On a terminal it redraws one line; elsewhere it writes a
// line for each tenth.
type progressBar struct {
	out      io.Writer
	terminal bool
	lookedAt time.Time
	tenths   int
}

func newProgressBar(out io.Writer) *progressBar {
	file, isFile := out.(*os.File)
	return &progressBar{out: out, terminal: isFile && term.IsTerminal(int(file.Fd())), tenths: -1}
}

// due tells whether it is time to show the progress again, which takes a while to measure.
func (b *progressBar) due() bool { return time.Since(b.lookedAt) >= 50*time.Millisecond }

func (b *progressBar) show(searched float64, elapsed time.Duration) {
	const width = 30
	b.lookedAt = time.Now()
	filled := int(width * max(0, min(searched, 1)))
	line := fmt.Sprintf("[%s%s] %5.1f%% searched after %s", strings.Repeat("#", filled), strings.Repeat(".", width-filled),
		100*searched, max(0, elapsed).Truncate(time.Second))
	if tenths := int(10 * searched); b.terminal {
		fmt.Fprintf(b.out, "\r%s\x1b[K", line)
	} else if tenths > b.tenths {
		b.tenths = tenths
		fmt.Fprintln(b.out, line)
	}
}

func (b *progressBar) clear() {
	if b.terminal {
		fmt.Fprint(b.out, "\r\x1b[K")
	}
}
