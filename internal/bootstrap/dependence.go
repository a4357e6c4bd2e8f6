package bootstrap

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Block lengths are powers of this, so that statistics share their resamples.
const ladder = 4

// A dependence says how to resample one statistic and how far to trust the result.
type dependence struct {
	block     int     // mean block length, in batches
	inflation float64 // true variance over the variance of the resamples
	freedom   float64 // degrees of freedom of that variance
	skew      float64 // of the statistic
}

// dependenceOf models a series of influences as AR(1). It centres the series in place.
func dependenceOf(z []float64) dependence {
	n := float64(len(z))
	floats.AddConst(-stat.Mean(z, nil), z)
	squares := floats.Dot(z, z)
	if squares == 0 {
		return dependence{block: 1, inflation: 1, freedom: n - 1}
	}
	rho := persistence(z, squares)

	// The length that minimises the variance's squared error (Politis and White 2004).
	reach := 2 * rho / (1 - rho*rho)
	best := math.Cbrt(n * reach * reach)
	block := 1
	for float64(block)*math.Sqrt(ladder) < best && block*ladder <= len(z)/4 {
		block *= ladder
	}

	// Satterthwaite's rule: 2/freedom is the relative variance of the variance.
	// Heavy tails, the estimate of rho and the finite replicates each add to it.
	var cubes, fourths float64
	for _, v := range z {
		u := v / math.Sqrt(squares)
		cubes += u * u * u
		fourths += u * u * u * u
	}
	kurtosis := max(3, n*fourths)
	noise := (kurtosis-1+4*rho/(1-rho))/(n-1) + 2.0/replicates
	return dependence{
		block:     block,
		inflation: inflation(rho, len(z), block),
		freedom:   max(2, 2/noise),
		skew:      cubes * math.Sqrt((1+rho)/(1-rho)),
	}
}

// stretch turns a quantile of Student's t into standard errors on one side (-1 or
// +1) of the estimate. A sample that missed the long tail of a skewed statistic
// understates both its value and its error, so that side is lengthened by the
// leading term of a Cornish-Fisher expansion. The other is not shortened.
func (d dependence) stretch(t, side float64) float64 {
	return t + max(0, side*d.skew)/6*t*t
}

// shrink is the inverse of stretch.
func (d dependence) shrink(errors, side float64) float64 {
	return 2 * errors / (1 + math.Sqrt(1+4*max(0, side*d.skew)/6*errors))
}

// persistence returns the AR(1) coefficient that stands for a centred series:
// that of lag 1, or more if later lags show a longer memory, as slow regimes
// under daily noise and alternating 00 and 12 UTC starts do.
func persistence(z []float64, squares float64) float64 {
	n := float64(len(z))
	correlation := func(lag int) float64 { return floats.Dot(z[lag:], z[:len(z)-lag]) / squares }

	// Geyer's (1992) sum of the autocorrelations, in pairs, while those are positive and falling.
	memory, previous := -1.0, math.Inf(1)
	for lag := 0; lag+1 < len(z)/2; lag += 2 {
		previous = min(previous, correlation(lag)+correlation(lag+1))
		if previous <= 0 {
			break
		}
		memory += 2 * previous
	}
	memory = max(1, memory)
	rho := max(correlation(1), (memory-1)/(memory+1))
	rho += 6 * rho / n // short series understate it; the factor is set by the coverage test

	// No series counts for less than about two independent values.
	return min(rho, (n-2)/(n+2))
}

// inflation returns the variance of the mean of n values of an AR(1) series, over
// the variance that the stationary bootstrap is expected to find for it. Blocks
// part distant values, and the sample's own mean hides part of every covariance.
func inflation(rho float64, n, block int) float64 {
	stay := 1 - 1/float64(block)
	truth, kept, weights := 1.0, 1.0, 1.0
	for lag := 1; lag < n; lag++ {
		share := 1 - float64(lag)/float64(n)
		correlation := math.Pow(rho, float64(lag))
		together := share*math.Pow(stay, float64(lag)) + (1-share)*math.Pow(stay, float64(n-lag))
		truth += 2 * share * correlation
		kept += 2 * share * together * correlation
		weights += 2 * share * together
	}
	return truth / (kept - weights*truth/float64(n))
}
