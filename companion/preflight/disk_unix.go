//go:build unix

package preflight

import "golang.org/x/sys/unix"

func freeBytes(folder string) (uint64, error) {
	var stats unix.Statfs_t
	err := unix.Statfs(folder, &stats)
	return stats.Bavail * uint64(stats.Bsize), err
}
