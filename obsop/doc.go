// Package obsop is the observation operator: it brings a forecast to the places,
// levels and times at which the truth is known, and reads that truth from
// station files.
//
// In the horizontal, regridding and interpolation to stations are one sparse
// [Operator]. [NewOperator] builds it once for two grids and a [Method], and
// [Operator.Apply] then maps any number of fields. [NewLandOperator] keeps
// coastal stations on land, and [RotateWinds] turns grid-relative winds to east
// and north. docs/regridding.md gives the rules for each kind of grid.
//
// In the vertical and in time, an operator is a list of [Term]s over stored fields:
// [LogPressure] interpolates between levels, [Accumulation.Windows] gives amounts
// over a window, and [Days] and [Months] group finer data.
//
// [ReadStations] reads point observations, and [ReadPairs] tables of forecasts
// that are already matched with theirs. [Describe] says how either sees a file.
//
// Fields are []float32 in the order of their [grid.Grid], with NaN for missing.
package obsop
