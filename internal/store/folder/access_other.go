//go:build !unix

package folder

import "io/fs"

// KeepAccess does nothing where files have no modes.
func KeepAccess(string, fs.FileInfo) {}

func isWritable(string) bool { return true }

// syncDir does nothing, since Windows cannot sync a folder.
func syncDir(string) error { return nil }
