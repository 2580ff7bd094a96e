// Package wfdb reads and writes PhysioNet's WFDB records and MIT annotation files, as the manual
// pages header(5), signal(5) and annot(5) of the WFDB Software Package define them.
//
// Reading is forgiving and reports each repair as a warning. Writing is strict. Both stream, so
// memory does not grow with the length of a record.
//
// # Limits
//
// [Open] reads formats 0, 8, 16, 24, 32, 61, 80, 160, 212, 310 and 311, the FLAC formats 508, 516
// and 524, and multi-segment records in fixed and variable layout. It refuses more than
//
//   - 1,024 signals,
//   - 31 days,
//   - 1 MHz in a signal,
//   - 65,536 samples of a signal in a frame, or 1,048,576 of all those in a file,
//   - 16 MiB in a header.
//
// A header may name only ordinary files in its own folder or below: there is no search path, no
// standard input and no URL. Format 8 and FLAC can be decoded only from a file's start, so they are
// slow to read backwards, and Open decodes a FLAC file once to learn its length.
//
// [Writer] writes one segment with one signal file, in format 16, 24 or 32. Text in the header is
// made ASCII, and a line is cut at 254 bytes. Annotations are read and written in the MIT format
// only, and not in the older AHA format.
//
// # Errors and panics
//
// A damaged record gives a [*FormatError], and an error of the file system is passed on. A damaged
// annotation file, and a header or annotation that the format cannot hold, give a plain error. Only
// a caller's bug, such as a signal that does not exist or a slice of the wrong length, panics, with
// a message that begins "wfdb: ". Each function says when.
package wfdb
