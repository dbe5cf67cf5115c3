package graph

// Prefetch fills the cache with what query will probe, in one query to a BatchSource for each
// frontier. With any other source it does nothing.
//
// It makes dry runs of query. A probe that the cache cannot answer is noted and gets a
// stand-in answer, so that one run finds a whole frontier of missing vertices. Hence query must
// start from scratch each time, and its results mean nothing.
func (t *Table) Prefetch(query func()) error {
	for _, side := range t.sides {
		if _, ok := side.source.(BatchSource); !ok {
			return nil
		}
	}
	defer func() {
		for _, side := range t.sides {
			side.missed = nil
		}
	}()
	for {
		for _, side := range t.sides {
			side.missed = map[Vertex]struct{}{}
		}
		t.dryRun = true
		err := Catch(query)
		t.dryRun = false
		complete := true
		for _, side := range t.sides {
			if len(side.missed) == 0 {
				continue
			}
			complete = false
			if err := side.fetchMissed(); err != nil {
				return err
			}
		}
		if complete {
			return err
		}
	}
}

func (t *Table) fetchMissed() error {
	frontier := make([]ID, 0, len(t.missed))
	for v := range t.missed {
		frontier = append(frontier, t.ID(v))
	}
	rows, err := t.source.(BatchSource).RowsOfAll(frontier, RowLimit(t.budget-t.listBytes-t.vertexBytes()))
	if err != nil {
		return err
	}
	return Catch(func() {
		for i, id := range frontier {
			t.storeWhole(t.Find(id), rows[i])
		}
	})
}
