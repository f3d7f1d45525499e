// Package child runs the processes of the firmware harness, so that none outlives it.
package child

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// Process is a running child, with whatever it has started in turn. One goroutine uses it.
type Process struct {
	cmd    *exec.Cmd
	log    string
	exited chan struct{}
	paused bool
}

// Start runs cmd, with its output added to the file at log. The child does not see the terminal's Ctrl-C:
// its parent decides the order in which things stop.
func Start(cmd *exec.Cmd, log string) (*Process, error) {
	file, err := os.OpenFile(log, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o644)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = file, file, attributes()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &Process{cmd: cmd, log: log, exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait() // the outcome is in cmd.ProcessState
		close(p.exited)
	}()
	return p, nil
}

// Exited tells whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Ending says how a process that has exited ended, with the last line of its log.
func (p *Process) Ending() string {
	text, _ := os.ReadFile(p.log)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	if last := strings.TrimSpace(lines[len(lines)-1]); last != "" {
		return fmt.Sprintf("%s, after %.200q", p.cmd.ProcessState, last)
	}
	return p.cmd.ProcessState.String()
}

// SetPaused freezes the process, or lets it run on. On Windows it does nothing.
func (p *Process) SetPaused(paused bool) {
	if paused != p.paused && !p.Exited() {
		p.paused = paused
		pause(p.cmd.Process, paused)
	}
}

// Interrupt asks the process to end cleanly.
func (p *Process) Interrupt() {
	if !p.Exited() {
		p.SetPaused(false)
		terminate(p.cmd.Process)
	}
}

// Kill ends the process at once, and waits until it has gone.
func (p *Process) Kill() {
	if !p.Exited() {
		kill(p.cmd.Process)
		<-p.exited
	}
}
