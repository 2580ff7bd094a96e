package holter

import (
	"errors"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/store"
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

// observed is a method that is shown the beats as cleaning leaves them, in place of their being
// stored. Only fitting can make one, since the chunk's type is internal.
type observed interface{ Detected(*store.Chunk) error }

// modelled is a method whose beats are labelled by other weights than the embedded ones. Only fitting can make one.
type modelled interface{ Model() *labels.Model }

// searched is a method whose beats are found by other weights than the embedded ones. Only fitting can make one.
type searched interface{ Detector() detect.Model }

// Auto is the default method. It runs the gates, JADE and the SWT on what the heartbeats do not
// explain, and keeps its hands off whatever may be the heart's.
type Auto struct {
	// NoGuard runs that route on the signal itself, as it was published, with Strasser's method where
	// a gate refuses ICA. It erases some ventricular beats.
	NoGuard bool
	// NoBorrow removes only wander, hum, and the sources that JADE separates from three leads or more. No
	// part of a beat then comes from other beats, and what stays noisy is graded down. It excludes NoGuard.
	NoBorrow bool
}

func (m Auto) describe(s *result.Settings) error {
	s.Method, s.Guard, s.NoBorrow = "auto", !m.NoGuard, m.NoBorrow
	if m.NoGuard && m.NoBorrow {
		return errors.New("cleaning with no guard has no beat model to borrow from; ask for only one of the two")
	}
	return nil
}

func (m Auto) configure(c *clean.Config) {
	c.Method, c.NoBorrow = clean.Guarded{}, m.NoBorrow
	if m.NoGuard {
		c.Method = clean.Gated{Fallback: wavelet.Strasser{}}
	}
}
