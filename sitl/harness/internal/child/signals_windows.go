package child

import (
	"os"
	"syscall"
)

// Windows has no signal to pause a process, nor to ask it to end.

func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func pause(*os.Process, bool) {}

func terminate(p *os.Process) { kill(p) }

func kill(p *os.Process) { _ = p.Kill() } // it fails only if the process has just exited
