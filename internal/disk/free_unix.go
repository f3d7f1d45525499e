//go:build unix

package disk

import "golang.org/x/sys/unix"

func free(folder string) (uint64, error) {
	var stats unix.Statfs_t
	err := unix.Statfs(folder, &stats)
	return stats.Bavail * uint64(stats.Bsize), err
}
