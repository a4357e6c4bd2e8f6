package glob

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestExpand(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{"gfs.20200227/06/f024.nc", "gfs.20200227/06/f048.nc", "gfs.latest/06/f024.nc", "an/2020/02.nc", "a,b [1].nc"} {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for pattern, want := range map[string]string{
		"gfs.{init:%Y%m%d/%H}/f*.nc":          "[{gfs.20200227/06/f024.nc 2020-02-27T06:00:00Z} {gfs.20200227/06/f048.nc 2020-02-27T06:00:00Z}]",
		"./gfs.{init:%Y%m%d}/{init:%H}/f024*": "[{gfs.20200227/06/f024.nc 2020-02-27T06:00:00Z}]",
		"an/{init:%Y/%m}.nc":                  "[{an/2020/02.nc }]", // no whole date
		"an/%Y/{valid:%m}.nc":                 "[{an/2020/02.nc }]",
		"**/f024.nc":                          "[{gfs.20200227/06/f024.nc } {gfs.latest/06/f024.nc }]",
		"a,b [1].nc":                          "[{a,b [1].nc }]",
		"absent.nc":                           "[]",
	} {
		if matches, err := Expand(pattern); fmt.Sprint(matches) != want {
			t.Errorf("%s: got %v (%v), want %s", pattern, matches, err, want)
		}
	}
}

func FuzzTemplates(f *testing.F) {
	f.Add("a/{init:%Y%m%d}/[0-9]*_{init:%H}.nc", "a/20200101/1_00.nc")
	f.Fuzz(func(t *testing.T, pattern, path string) {
		if start := startReader(pattern)(path); start != "" && globOf(pattern) == pattern {
			t.Errorf("%q has no template, but gave the start %s", pattern, start)
		}
	})
}
