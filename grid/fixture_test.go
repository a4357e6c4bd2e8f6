package grid

import (
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ncgen makes a netCDF-4 file from the body of a CDL text.
func ncgen(t testing.TB, name, cdl string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	command := exec.Command("ncgen", "-k", "nc4", "-o", path)
	command.Stdin = strings.NewReader("netcdf test {\n" + cdl + "\n}\n")
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("ncgen: %v\n%s", err, output)
	}
	return path
}

func cdo(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.Command("cdo", append([]string{"-s"}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("cdo %v: %v\n%s", args, err, output)
	}
	return string(output)
}

func shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("the shared data are absent")
	}
	return path
}

func tryVariable(t testing.TB, path, name string, o Options) (*Variable, error) {
	t.Helper()
	f, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	return f.Variable(name, o)
}

func openVariable(t testing.TB, path, name string, o Options) *Variable {
	t.Helper()
	v, err := tryVariable(t, path, name, o)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// fromCDL opens the variable v of a CDL text.
func fromCDL(t testing.TB, cdl string) *Variable {
	t.Helper()
	return openVariable(t, ncgen(t, "test.nc", cdl), "v", Options{})
}

func field(v *Variable, step, level, member int) []float32 {
	values := make([]float32, v.Grid.Len())
	if err := v.Read(context.Background(), values, step, level, member); err != nil {
		panic(err)
	}
	return values
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got error %v, want one that says %q", err, word)
		}
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %g", what, got, want, tolerance)
	}
}

func at(text string) Time { return must(ParseTime(text)) }
