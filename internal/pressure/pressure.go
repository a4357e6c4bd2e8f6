// Package pressure names pressure levels, as messages and outputs all spell them.
package pressure

import "strconv"

// Name writes a level in Pa as 500hPa, and 0, which stands for none, as "".
func Name(pascals float64) string {
	if pascals == 0 {
		return ""
	}
	return strconv.FormatFloat(pascals/100, 'g', 10, 64) + "hPa"
}
