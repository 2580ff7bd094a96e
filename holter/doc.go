// Package holter cleans multi-lead ECG recordings of motion artifacts, grades every lead in every 5 s
// window, and labels their beats and rhythms.
//
// CleanFile does the whole job of the holter command for one file. To get the results in memory,
// Open a file or wrap samples with FromSamples, and call Clean. Memory does not grow with the length
// of a recording, and the results do not depend on Options.Jobs.
//
// # Two phases
//
// Cleaning works on samples, and streams once. Analysis works on beats, up to 35 minutes behind it.
// So the labels in a result.Chunk are provisional, and Options.FinalBeats receives the final ones.
// Report runs the analysis again on a folder of results, with no input file.
//
// # The guard
//
// The published methods take what is rare and large for an artifact, and a ventricular beat is rare
// and large. Auto, the default, therefore predicts each beat from others of its shape, and looks for
// artifacts only in what that leaves. Its guard then spares whatever may be the heart's: a beat that
// has no like or that differs from its prediction, a doubtful peak, and a gap that could hide a beat.
// Where no known beats follow one another, as in ventricular fibrillation, the guard spares all. Noise
// that is left in lowers the window's grade. The other methods have no guard.
//
// # Limits
//
// A recording has 1 to 32 leads at 50 to 10,000 Hz, and lasts from 1 s to 31 days. Where the leads
// cannot shed the noise among themselves, part of each beat comes from its neighbours, and
// result.Window.ModelShare says how much. Heavy noise costs some ectopic beats, and jolts that keep
// time with the heart can pass for an ST change. docs/accuracy.md has the figures.
//
// This is research software and not a medical device: it measures, and never diagnoses.
package holter
