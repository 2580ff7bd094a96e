// Package wavelet has three wavelet transforms, and the published methods that remove artifacts
// from one ECG lead by thresholding their coefficients.
//
// [ATrous] splits a signal into octave bands, and is the transform of the default method of package
// holter. [SWT] is the stationary Haar transform, and [DWT] the decimated one. Both of those give
// the values of PyWavelets, and invert exactly.
//
// The methods are [Strasser], [Nagai], [Limit] and [Grey]. The zero value of each is ready to use.
// They take samples in any unit, and choose their levels from the rate.
//
// # Limits
//
// Strasser, Nagai and Limit take what is rare and large for an artifact. A ventricular beat is rare
// and large, so they may erase it, and they leave an artifact that fills most of the signal. Grey
// removes hiss and hardly any motion. To clean a recording that someone will read, use package holter.
//
// # Conventions
//
// A function that takes dst reuses its storage and returns it; dst may be nil. Everything is safe
// for concurrent use. Samples must be finite: one that is not gives a result of the right length
// whose values mean nothing.
//
// A wrong shape or parameter is the caller's bug, and panics with a message that begins "wavelet:".
// Every Clean method panics if rateHz is not positive and finite.
package wavelet
