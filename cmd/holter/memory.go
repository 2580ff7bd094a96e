package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// garbageBytes is how far the heap may grow between collections. Go's default lets it double: a long
	// recording then creeps up for days of signal, and a folder of short ones is collected all the time.
	garbageBytes = 8 << 20
	// A small heap may also grow up to roomBytes.
	roomBytes = 32 << 20
	// leastGCPercent keeps a large heap from being collected too often, and mostGCPercent bounds the first cycle.
	leastGCPercent, mostGCPercent = 10, 500
)

// paceCollector keeps the garbage near garbageBytes, unless the user has set GOGC.
func paceCollector() {
	if _, set := os.LookupEnv("GOGC"); set {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	liveBytes := int(live[0].Value.Uint64()) + 1
	percent := 100 * int64(max(garbageBytes, roomBytes-liveBytes)) / int64(liveBytes)
	debug.SetGCPercent(int(max(leastGCPercent, min(percent, mostGCPercent))))
	// The next collection frees this object, and so calls again. Smaller ones may share a block that lives on.
	runtime.AddCleanup(new([32]byte), func(struct{}) { paceCollector() }, struct{}{})
}
