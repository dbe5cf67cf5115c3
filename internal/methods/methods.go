// Package methods is what the SQL functions and the package lca both know of the constructions: their parameters, their costs,
// and how to run one.
//
// The constructions lie under lca/internal. The package lca registers them here, as a driver does with database/sql,
// so a program that uses this package must import that one too.
package methods

import (
	"context"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Method names a family of constructions. A released method never changes its edges, except for Best.
type Method string

// The methods.
const (
	Local   Method = "local"
	Paper   Method = "paper"
	Layered Method = "layered"
	Greedy  Method = "greedy"
	Best    Method = "best"
)

// Entry is all that there is to know about a Method.
type Entry struct {
	Name Method
	// What it takes: Params.Weighted, Directed, K, R and Effort, an infinite Stretch, Keep and Pairs, and faults.
	Weights, Arcs, K, R, Effort, Infinite, Purposes, Faults bool
	// Stretches are the only ones that it has, or nil.
	Stretches []float64
	Cost      func(Params) Cost

	// A method has Local, or else Whole, which ignores the seed.
	Local Construction
	Whole func(ctx context.Context, g *graph.Graph, p Params, workers int) (*graph.EdgeSet, error)
}

// Construction is a local one.
type Construction interface {
	New(g graph.Oracle, p Params) Spanner
	Survey(ctx context.Context, g *graph.Graph, p Params, workers int) (Survey, error)
}

// Table has the methods, and the bodies of NewRounds, NewBatches, NewDetours, Importance and Links.
type Table struct {
	Methods    []Entry
	Rounds     func(g graph.Oracle, p Params, earlier Earlier) Rounds
	Batches    func(n int, p Params, workers int) Batches
	Detours    func(g, spanner *graph.Graph, p Params) Detours
	Importance func(ctx context.Context, g *graph.Graph, workers int) (Scores, error)
	Points     func(ctx context.Context, job PointsJob) ([]graph.Link, error)
}

var registered Table

// Register is called once, while the program starts.
func Register(t Table) { registered = t }

// entry returns nil for an unknown method.
func (m Method) entry() *Entry {
	if i := slices.IndexFunc(registered.Methods, func(e Entry) bool { return e.Name == m }); i >= 0 {
		return &registered.Methods[i]
	}
	return nil
}

// Exists reports whether there is such a method.
func (m Method) Exists() bool { return m.entry() != nil }

// IsLocal reports whether the method decides an edge by probes, as New needs. Any other ignores the seed.
func (m Method) IsLocal() bool { return m.Exists() && m.entry().Local != nil }

// Names lists all the methods, for an error message.
func Names() string { return choice("", func(*Entry) bool { return true }) }

// choice lists the methods that serve, for an error message.
func choice(prefix string, serves func(*Entry) bool) string {
	var names []string
	for _, e := range registered.Methods {
		if serves(&e) {
			names = append(names, prefix+string(e.Name))
		}
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}
