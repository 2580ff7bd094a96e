package holter

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/wavelet"
)

// Method is a way to remove artifacts. The types of this package are the only ones.
type Method interface {
	// describe records the method in the settings, or says which of its parameters is wrong.
	describe(*result.Settings) error
	configure(*clean.Config)
}

// ablated is a method with some of its stages switched off. Only the bench can make one, since the
// setting's type is internal.
type ablated interface{ Without() clean.Ablation }

// Auto is the default method. It runs the gates, JADE and the SWT on what the heartbeats do not
// explain, and keeps its hands off whatever may be the heart's.
type Auto struct {
	// NoGuard runs that route on the signal itself, as it was published, with Strasser's method where
	// a gate refuses ICA. It erases some ventricular beats.
	NoGuard bool
}

func (m Auto) describe(s *result.Settings) error {
	s.Method, s.Guard = "auto", !m.NoGuard
	return nil
}

func (m Auto) configure(c *clean.Config) {
	c.Method = (clean.Guarded{})
	if m.NoGuard {
		c.Method = clean.Gated{Fallback: wavelet.Strasser{}}
	}
}
