//go:build !unix

package pluginv1

import "os/exec"

// killChildrenToo can do nothing where there are no process groups.
func killChildrenToo(*exec.Cmd) {}
