package fit

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/holter-ica/holter/internal/clean/beats"
)

// detectorRegression fits a logistic regression by Newton's method.
func detectorRegression(peaks []knownCandidate) (fitted beats.Evidence, err error) {
	const (
		terms = len(beats.Terms)
		// ridge keeps the weights finite where a few records can be told apart without error.
		ridge                 = 1.0
		mostSteps, finestStep = 50, 1e-6
	)
	has := func(isBeat bool) bool {
		return slices.ContainsFunc(peaks, func(p knownCandidate) bool { return p.isBeat == isBeat })
	}
	if !has(true) || !has(false) {
		return fitted, errors.New("the records have too few beats to fit the detector to; add records of other folds")
	}
	weights, x := mat.NewVecDense(terms, nil), mat.NewVecDense(terms, nil)
	for range mostSteps {
		gradient, hessian := mat.NewVecDense(terms, nil), mat.NewSymDense(terms, nil)
		gradient.ScaleVec(-ridge, weights)
		for term := range terms {
			hessian.SetSym(term, term, ridge)
		}
		for _, p := range peaks {
			for term, value := range p.Evidence {
				x.SetVec(term, float64(value))
			}
			chance := 1 / (1 + math.Exp(-mat.Dot(weights, x)))
			residual := -chance
			if p.isBeat {
				residual++
			}
			gradient.AddScaledVec(gradient, residual, x)
			hessian.SymRankOne(hessian, chance*(1-chance), x)
		}
		var step mat.VecDense
		if err := step.SolveVec(hessian, gradient); err != nil {
			return fitted, err
		}
		weights.AddVec(weights, &step)
		if floats.Norm(step.RawVector().Data, math.Inf(1)) < finestStep {
			for term := range fitted {
				fitted[term] = float32(weights.AtVec(term))
			}
			return fitted, nil
		}
	}
	return fitted, errors.New("the detector's weights did not settle; check the records' annotations")
}
