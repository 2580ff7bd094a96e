// Package beats finds heartbeats in all leads at once, sorts them into classes by shape, and gives
// them provisional labels.
//
// It searches twice. Propose finds peaks of the QRS envelope and clusters them by shape. A Library
// keeps, as templates, the clusters that are credible as heartbeats. Confirm then matches every peak
// with each template against the local noise, and a Viterbi search picks the most likely series.
//
// Positions and lengths are in samples of the track, powers in µV², and odds are natural logs.
// A jolt is a transient of electrode motion, the noise that looks most like a beat.
package beats
