package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestCompletion(t *testing.T) {
	script, _ := outcome(t, exitDone, "completion", "bash")
	for line, want := range map[string][]string{
		"su": {"summary", "submit"}, "export --format ''": {"met", "wmo"}, "score --truth ''": nil, "completion z": {"zsh"},
		"submit --shards 2 hindcast --calibrat": {"--calibrate", "--calibrated"}, "score --by sea": {"season"},
	} {
		const ask = `; COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _gridverify; echo "${COMPREPLY[@]}"`
		out, err := exec.Command("bash", "-c", script+"COMP_WORDS=(gridverify "+line+")"+ask).CombinedOutput()
		if got := strings.Fields(string(out)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", line, got, err, want)
		}
	}
	wantRefusal(t, exitUsage, "completion words", "bash, zsh or fish")
}
