package base

import (
	"fmt"
	"runtime/debug"
)

// PanicError is a panic of holter's own, turned into an error so that one recording cannot stop a batch.
type PanicError struct{ Cause, Stack string }

// Recovered describes the value of recover. Call it in the deferred function, so that it sees the stack.
func Recovered(cause any) *PanicError { return &PanicError{fmt.Sprint(cause), string(debug.Stack())} }

func (e *PanicError) Error() string {
	return "internal error (" + e.Cause + "); please report it, with the recording if you can"
}
