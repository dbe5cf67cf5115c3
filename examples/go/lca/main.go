package main

import (
	"context"
	"fmt"
	"log"

	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
)

func main() {
	const workers, budget = 2, 1 << 30
	ctx := context.Background()

	// All six edges among four vertices.
	var rows oracle.Builder
	rows.AddInts([]int64{1, 1, 1, 2, 2, 3}, []int64{2, 3, 4, 3, 4, 4}, nil)
	g, err := rows.Build(ctx, workers, budget)
	if err != nil {
		log.Fatal(err)
	}
	u, v := g.Find(oracle.IntID(1)), g.Find(oracle.IntID(2))

	// One edge, by a few probes.
	spanner, err := lca.New(g, lca.Params{Method: lca.Local, Stretch: 3, Seed: 42})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("local keeps (1, 2):", spanner.Decide(u, v).Kept)
	for _, step := range spanner.Path(u, v) {
		fmt.Println("via", g.ID(step))
	}

	// All edges at once.
	kept, err := lca.Whole(ctx, g, lca.Params{Method: lca.Greedy, Stretch: 3}, workers)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("greedy keeps (1, 2):", kept.Has(u, v))
}
