// Package calibrate fits ensemble model output statistics (Gneiting et al. 2005).
package calibrate

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// EMOS turns an ensemble of mean f and variance s² into a Gaussian of mean
// A + B*f and variance Alpha + Beta*s². Alpha and Beta are never negative.
type EMOS struct{ A, B, Alpha, Beta float64 }

// Predict returns the Gaussian's mean and standard deviation.
func (e EMOS) Predict(mean, variance float64) (mu, sigma float64) {
	return e.A + e.B*mean, math.Sqrt(e.Alpha + e.Beta*variance)
}

// FitEMOS returns the coefficients with the least mean CRPS over the samples.
// The slices have one length, at least 1, and hold no NaN. A constant ensemble
// mean gives B = 0, and a constant ensemble variance Beta = 0.
func FitEMOS(mean, variance, truth []float64) EMOS {
	// Start from least squares, and fit what is left in standard units: every
	// parameter is then near 0 or 1, whether the data are in Pa or kg/kg.
	f, s2 := summarise(mean), summarise(variance)
	level := stat.Mean(truth, nil)
	samples := make([]sample, len(truth))
	var slope, squares float64
	for i := range samples {
		if f.varies() {
			samples[i].mean = (mean[i] - f.mean) / f.deviation
		}
		if s2.varies() {
			samples[i].variance = variance[i] / s2.mean
		}
		slope += samples[i].mean * (truth[i] - level) / float64(len(samples))
	}
	for i := range samples {
		samples[i].truth = truth[i] - level - slope*samples[i].mean
		squares += samples[i].truth * samples[i].truth
	}

	var p vector
	scale := math.Sqrt(squares / float64(len(samples)))
	if scale > 0 {
		for i := range samples {
			samples[i].truth /= scale
		}
		p = minimise(func(p vector) expansion { return crps(samples, p) }, vector{0, 0, math.Sqrt2 / 2, math.Sqrt2 / 2})
	}

	e := EMOS{Alpha: scale * scale * (leastVariance + p[2]*p[2])}
	if f.varies() {
		e.B = (slope + scale*p[1]) / f.deviation
	}
	if s2.varies() {
		e.Beta = scale * scale * p[3] * p[3] / s2.mean
	}
	e.A = level + scale*p[0] - e.B*f.mean
	return e
}

type summary struct{ mean, deviation float64 }

func summarise(x []float64) summary {
	mean, deviation := stat.PopMeanStdDev(x, nil)
	return summary{mean, deviation}
}

// varies reports whether the values differ by more than rounding error.
func (s summary) varies() bool { return s.deviation > 1e-10*math.Abs(s.mean) }

// A sample is one training case in standard units.
type sample struct{ mean, variance, truth float64 }

// leastVariance, in standard units, keeps the CRPS smooth where most of the
// truth is fitted exactly, as rain in a dry season is.
const leastVariance = 1e-8

// crps expands the mean CRPS of Gaussians with mean p0 + p1*f and variance
// p2² + p3²*s². The squares keep the variance's coefficients from going negative.
func crps(samples []sample, p vector) expansion {
	var e expansion
	weight := 1 / float64(len(samples))
	for _, s := range samples {
		sigma := math.Sqrt(leastVariance + p[2]*p[2] + p[3]*p[3]*s.variance)
		inverse := 1 / sigma
		z := (s.truth - p[0] - p[1]*s.mean) * inverse
		density := math.Sqrt2 / math.SqrtPi * math.Exp(-z*z/2) // twice the normal's
		byMu := -weight * math.Erf(z/math.Sqrt2)
		bySigma := weight * (density - 1/math.SqrtPi)
		e.value += sigma * (bySigma - z*byMu)

		sigma2, sigma3 := p[2]*inverse, p[3]*s.variance*inverse // slopes of sigma
		e.gradient[0] += byMu
		e.gradient[1] += byMu * s.mean
		e.gradient[2] += bySigma * sigma2
		e.gradient[3] += bySigma * sigma3

		// In mu and sigma the Hessian has rank one; sigma's own curvature adds the rest.
		direction := vector{1, s.mean, z * sigma2, z * sigma3}
		for i := range direction {
			scaled := weight * density * inverse * direction[i]
			for j := range i + 1 {
				e.hessian[i][j] += scaled * direction[j]
			}
		}
		bend := bySigma * inverse
		e.hessian[2][2] += bend * (1 - sigma2*sigma2)
		e.hessian[3][2] -= bend * sigma2 * sigma3
		e.hessian[3][3] += bend * (s.variance - sigma3*sigma3)
	}
	return e
}
