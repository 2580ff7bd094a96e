// Package edf reads and writes the European Data Format: EDF, EDF+ in its continuous and
// discontinuous forms, and their 24-bit twins BDF and BDF+. The specifications are at
// https://www.edfplus.info/specs/.
//
// Reading is forgiving and reports each repair as a warning. Writing is strict. Both stream, so
// memory does not grow with the length of a recording.
//
// # Limits
//
// [NewReader] checks a header against the file's size before it allocates, and refuses more than
//
//   - 1,024 signals, those of annotations included,
//   - 31 days, gaps included,
//   - 1 MHz in a signal,
//   - 15 MiB of annotations per signal and data record.
//
// It also refuses a file whose timing is lost: EDF+D without time stamps, and records that overlap
// or run backwards. The times of annotations and records are rounded to 100 ns.
//
// [Writer] writes only EDF+ and BDF+. It must know the number of records in advance, and a record
// may have at most [MaxRecordBytes]. Text in the header is made ASCII and cut to its field: 16
// characters for a label, 8 for a unit and 80 for the rest. The format has no invalid samples and no
// dates before 1985.
//
// # Errors and panics
//
// A damaged file gives a [*FormatError], and an error of the underlying reader or writer is passed
// on. A header or record that the format cannot hold gives an error too. Only a caller's bug, such
// as a signal that does not exist or a slice of the wrong length, panics, with a message that
// begins "edf: ". Each function says when.
package edf
