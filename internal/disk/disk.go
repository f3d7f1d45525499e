// Package disk measures the room on a disk.
package disk

// Free returns how many bytes this user may still write on the disk that holds a folder.
func Free(folder string) (uint64, error) { return free(folder) }
