// Package beats finds heartbeats in all leads at once, and sorts them into classes by shape.
//
// It has two sources of evidence. The waveform net proposes beats. Propose clusters its sure ones,
// and a Library keeps the clusters as the patient's templates. Weigh matches every proposal with
// those, and joins both sources into one figure. A Search then picks the most likely series of beats
// and of states without beats, and nothing changes its result.
//
// Positions and lengths are in samples of the track, powers in µV², and odds are natural logs.
package beats
