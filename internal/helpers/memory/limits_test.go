package memory

import (
	"os"
	"path/filepath"
	"testing"
)

func TestGroupLimit(t *testing.T) {
	root := t.TempDir()
	for file, limit := range map[string]string{
		"memory/memory.limit_in_bytes":                  "9223372036854771712",
		"memory/slurm/job_7/memory.limit_in_bytes":      "7000",
		"memory/slurm/job_7/step/memory.limit_in_bytes": "9000",
		"jobs/memory.max":                               "5000",
		"jobs/8/memory.max":                             "max",
	} {
		path := filepath.Join(root, file)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil || os.WriteFile(path, []byte(limit+"\n"), 0o644) != nil {
			t.Fatal("cannot write", path)
		}
	}
	for groups, want := range map[string]int64{
		"5:cpu:/jobs\n4:memory:/slurm/job_7/step\n0::/\n": 7000,
		"4:cpu,memory:/slurm/job_7\n":                     7000,
		"0::/jobs/8\n":                                    5000,
		"0::/elsewhere\n":                                 1 << 62,
	} {
		if got := groupLimit(root, groups); got != want {
			t.Errorf("%q: got %d, want %d", groups, got, want)
		}
	}
}
