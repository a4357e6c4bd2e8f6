package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gridverify": main}) }

// TestScripts runs the commands in testdata as a user would. Each NAME.cdl in a
// script becomes NAME.nc.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			texts, _ := filepath.Glob(filepath.Join(env.WorkDir, "*.cdl"))
			for _, text := range texts {
				if said, err := exec.Command("ncgen", "-o", strings.TrimSuffix(text, "cdl")+"nc", text).CombinedOutput(); err != nil {
					return fmt.Errorf("ncgen %s: %w: %s", text, err, said)
				}
			}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"value": checkValue, "status": checkStatus},
	})
}

// checkValue, as "value NUMBER COLUMN=TEXT...", requires one row of the last CSV
// output to have those cells and that value. "none" is an empty value.
func checkValue(ts *testscript.TestScript, _ bool, args []string) {
	rows, err := csv.NewReader(strings.NewReader(ts.ReadFile("stdout"))).ReadAll()
	ts.Check(err)
	header := rows[0]
	rows = slices.DeleteFunc(slices.Clone(rows[1:]), func(row []string) bool {
		return slices.ContainsFunc(args[1:], func(condition string) bool {
			column, text, _ := strings.Cut(condition, "=")
			return row[slices.Index(header, column)] != text
		})
	})
	if len(rows) != 1 {
		ts.Fatalf("%d rows have %v", len(rows), args[1:])
	}
	cell := rows[0][slices.Index(header, "value")]
	got, errGot := strconv.ParseFloat(cell, 64)
	want, errWant := strconv.ParseFloat(args[0], 64)
	if (args[0] != "none" || cell != "") && (errGot != nil || errWant != nil || math.Abs(got-want) > 1e-4*max(1, math.Abs(want))) {
		ts.Fatalf("the value is %q, not %s", cell, args[0])
	}
}

// checkStatus, as "status N ARGUMENT...", runs gridverify and requires that exit status.
func checkStatus(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if exit, failed := errors.AsType[*exec.ExitError](ts.Exec("gridverify", args[1:]...)); failed {
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("the exit status is %d, not %s", status, args[0])
	}
}
