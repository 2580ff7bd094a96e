// Package gate decides whether a window of ECG is noisy, and whether independent component
// analysis can be trusted on it. The three rules are those of Yoon, Kim, Kwon and Park, "An
// Automated Motion Artifact Removal Algorithm in Electrocardiogram Based on Independent Component
// Analysis", and equation numbers refer to that paper.
//
// Measure each lead's [Negentropy] in a window of about 5 s, and once at rest. [Rules.IsNoisy]
// compares the two. For a noisy window, [Rules.Admit] takes the same values and the window's
// [Whitening], and gives the [Verdict]. Units and offsets of the samples do not matter.
//
// # Limits
//
// An ECG is peaked and most noise is less so, which is all that the noise gate knows. A faster
// heart, broad beats or baseline drift lower the negentropy too, and a sharp jolt can raise it.
// So remove drift first, and take the rest from nearby. The default method of package holter does
// not rely on the noise gate alone: it also measures what its beat model leaves unexplained.
//
// Everything here is safe for concurrent use, and leaves its arguments unchanged.
package gate
