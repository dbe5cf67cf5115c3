package lca

import (
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hub"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/layered"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/best"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/faults"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/importance"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/points"
)

func init() {
	methods.Register(methods.Table{Methods: table, Rounds: hub.NewRounds, Batches: greedy.NewBatches, Detours: greedy.NewDetours, Importance: importance.Whole, Points: points.Whole})
}

// table has an entry for each method.
var table = []methods.Entry{
	{Name: methods.Local, Weights: true, K: true, R: true, Local: rule.Construction(hub.New), Cost: methods.HubCost},
	{Name: methods.Paper, K: true, R: true, Stretches: []float64{3, 5}, Local: rule.Construction(paper.New), Cost: methods.PaperCost},
	{Name: methods.Layered, Weights: true, Arcs: true, Local: rule.Construction(layered.New), Cost: methods.LayeredCost},
	{Name: methods.Greedy, Weights: true, Arcs: true, Faults: true, Whole: faults.WholeGreedy, Cost: methods.GreedyCost},
	{Name: methods.Best, Weights: true, Arcs: true, Effort: true, Infinite: true, Purposes: true, Faults: true, Whole: best.Whole, Cost: methods.BestCost},
}
