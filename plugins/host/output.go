package host

import (
	"bytes"
	"log/slog"
	"sync"
	"time"
)

// A minute's allowance holds a panic's trace, but cannot fill a vehicle's memory card.
const (
	linesPerMinute = 100
	maxLineBytes   = 500
)

// outputLog puts what a plugin prints into the daemon's log, line by line.
type outputLog struct {
	log *slog.Logger

	mu     sync.Mutex
	line   []byte
	minute time.Time
	lines  int
}

func (o *outputLog) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for piece := range bytes.Lines(p) {
		text, ended := bytes.CutSuffix(piece, []byte{'\n'})
		o.line = append(o.line, text[:min(len(text), maxLineBytes-len(o.line))]...)
		if ended {
			o.endLine()
		}
	}
	return len(p), nil
}

func (o *outputLog) endLine() {
	text := bytes.TrimSpace(o.line)
	o.line = o.line[:0]
	if len(text) == 0 {
		return
	}
	if now := time.Now(); now.Sub(o.minute) >= time.Minute {
		o.minute, o.lines = now, 0
	}
	switch {
	case o.lines < linesPerMinute:
		o.log.Info("plugin printed", "line", string(text))
	case o.lines == linesPerMinute:
		o.log.Warn("plugin prints too much: dropping its lines for up to a minute")
	default:
		return
	}
	o.lines++
}
