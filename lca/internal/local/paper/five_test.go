package paper_test

import (
	"testing"

	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper/papertest"
)

func TestFive(t *testing.T) {
	testPaper(t, 5, papertest.Five, "low+", "center+", "no_center+", "representative+",
		"bucket+", "bucket-", "crowded+", "crowded-", "super+", "super-")
}
