//go:build unix

package folder

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// KeepAccess gives a file the mode, the group and if possible the owner of an earlier one. If the group cannot be
// kept, the new group gets no more than all others. A file system that has no modes refuses, which does no harm.
func KeepAccess(path string, earlier fs.FileInfo) {
	const group, others = 0o070, 0o007
	mode := earlier.Mode()
	if ids, ok := earlier.Sys().(*syscall.Stat_t); ok {
		if os.Chown(path, int(ids.Uid), int(ids.Gid)) != nil && os.Chown(path, -1, int(ids.Gid)) != nil {
			mode &= ^fs.FileMode(group) | mode&others<<3
		}
	}
	os.Chmod(path, mode)
}

func isWritable(dir string) bool { return unix.Access(dir, unix.W_OK|unix.X_OK) == nil }

// syncDir makes a folder's entries durable, where the file system can.
func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return nil // a folder that may be written and not listed
	}
	defer dir.Close()
	if err := dir.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
