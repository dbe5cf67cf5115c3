package core_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

func text(s string) core.Value { return core.Value{Kind: core.Text, Bytes: s} }

func TestOptions(t *testing.T) {
	call, err := new(core.Function).Call(text(" Method = PAPER , r=4,n=100, memory = 1.5 MiB, weighted=false,probe=true,"))
	if want := (methods.Params{Method: methods.Paper, R: 4, N: 100}); err != nil || call.Params != want || call.Memory != 3<<19 || !call.Probe {
		t.Errorf("got %+v, %v", call, err)
	}
}

func FuzzOptions(f *testing.F) {
	for _, options := range []string{"", "method=paper, r=4", "memory=1e9", "memory=.", "n=-1", "r=1,r=2", "=", "weighted", `src="a,""b", dst=c`, `weight="`, "memory=99999999999999999999TB"} {
		f.Add(options)
	}
	f.Fuzz(func(t *testing.T, options string) {
		call, err := new(core.Function).Call(text(options))
		if err != nil {
			if !strings.Contains(err.Error(), "option") {
				t.Fatalf("the error %q does not say what it is about", err)
			}
			return
		}
		if p := call.Params; call.Memory < 1 || p.R < 0 || p.N < 0 || !p.Method.Exists() {
			t.Fatalf("accepted %+v", call)
		}
	})
}

func TestTableName(t *testing.T) {
	for name, want := range map[string][]string{
		`edges`: {"edges"}, `a.b.c`: {"a", "b", "c"}, `"a.b"."c""d"`: {"a.b", `c"d`}, `my edges`: {"my edges"}, `a"b`: {`a"b`},
		`../x.csv`: {"../x.csv"}, `d/x.csv`: {"d/x.csv"}, `a.b.c.d`: {"a.b.c.d"}, `a.`: {"a."}, `"a`: {`"a`}, `x; DROP TABLE t`: {"x; DROP TABLE t"},
	} {
		if got, err := core.TableName("edges", text(name)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

// Whatever a name holds, its quoted form is that name and nothing more.
func FuzzTableName(f *testing.F) {
	for _, name := range []string{"edges", `"a"."b"`, `""`, `"""`, `a"."b`, "x.y.z.", "\x00", `" UNION SELECT 1 --`} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		parts, err := core.TableName("edges", text(name))
		if err != nil {
			if name != "" && !strings.Contains(name, "\x00") {
				t.Fatalf("%q: %v", name, err)
			}
			return
		}
		if again, err := core.TableName("edges", text(core.QuoteAll(parts...))); err != nil || !slices.Equal(again, parts) {
			t.Fatalf("%q is %q, and once quoted %q", name, parts, again)
		}
	})
}

func FuzzFloatID(f *testing.F) {
	for _, x := range []float64{0, math.Copysign(0, -1), 17, 1.5, 1<<53 - 1, 1 << 53, 1 << 63, -(1 << 63), math.NaN(), math.Inf(1), 1e-300} {
		f.Add(x)
	}
	f.Fuzz(func(t *testing.T, x float64) {
		id, err := (&core.Value{Kind: core.Float, Float: x}).ID("column src")
		whole := x == math.Floor(x) && math.Abs(x) < 1<<53
		if whole != (err == nil) || whole && (id.Kind() != graph.Integer || float64(id.Int()) != x) {
			t.Fatalf("%v: got %v, %v", x, id, err)
		}
	})
}
