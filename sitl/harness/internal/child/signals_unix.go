//go:build unix

package child

import (
	"os"
	"syscall"
)

// Signals go to the child's process group, to reach the program behind a wrapper script.
// They fail only if it has just exited.

func pause(p *os.Process, paused bool) {
	if paused {
		_ = syscall.Kill(-p.Pid, syscall.SIGSTOP)
	} else {
		_ = syscall.Kill(-p.Pid, syscall.SIGCONT)
	}
}

func terminate(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGTERM) }

func kill(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }
