// Package ica separates channels into independent components with JADE: Cardoso and Souloumiac,
// "Blind beamforming for non-Gaussian signals", IEE Proceedings F 140(6), 1993.
//
// [JADE] fits a [Model], [Model.Components] separates, [LeastCorrelated] or [LowestKurtosis] picks
// the artifact, and [Model.AddComponent] takes it out. [Yoon] does all four on a window of ECG.
// A signal is a slice of channels, each a slice of samples, in any unit.
//
// # Limits
//
// Remove slow drift first, since it would take up components of its own. ICA can tell apart at
// most as many sources as there are independent channels, and at most one may be Gaussian. The
// heart alone fills about three, so with few leads an artifact shares its component with the ECG.
// The mixing must hold still over the samples, and the work grows with the fourth power of the
// number of channels or faster.
//
// Data that cannot be separated gives [ErrNoSignal]. A wrong shape, such as channels of unequal
// length, is the caller's bug and panics with a message that begins "ica:".
package ica
