//go:build unix

package pluginv1

import (
	"os/exec"
	"syscall"
)

// killChildrenToo gives the plugin a process group, so that killing a wrapper script also kills what it started.
func killChildrenToo(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
