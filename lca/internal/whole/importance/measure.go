package importance

import "math/rand/v2"

// measure lowers the scores of some edges to their stretch along the spanner as it is, on all workers.
// After each of a few growing samples it tells goOn the work that all would take, and the share of them that stay above the stretch.
func (n *nest) measure(ids []edge, stretch float64, steps int, goOn func(work, above float64) bool) {
	q := query{stretch: stretch, shortest: true, steps: steps}
	if n.Lengths != nil {
		// How far above the stretch an edge is decides its score.
		q.stretch = 2*stretch - 1
	}
	start, tasks, done, above := n.searching.Spent(), n.tasks(ids), 0, 0
	stage := n.step.Stage(0.5)
	for first := 0; first < len(tasks); {
		sample := tasks[first:min(4*first+8, len(tasks))]
		stage.For(len(sample), func(worker, task int) {
			stage.Reached(first+task, len(tasks))
			w := &n.team[worker]
			n.each(w, sample[task], q, func(id edge, left int) { n.lower(w, id, q, left) })
		})
		for _, task := range sample {
			done += len(task)
			for _, id := range task {
				if n.score(id) > stretch {
					above++
				}
			}
		}
		first += len(sample)
		if first < len(tasks) && !goOn(float64(n.searching.Spent()-start)/float64(done)*float64(len(ids)), float64(above)/float64(done)) {
			return
		}
	}
}

// tasks cuts some edges into parts, where it can between two owners, and shuffles those.
func (n *nest) tasks(ids []edge) (tasks [][]edge) {
	least := min(len(ids)/512+1, 512)
	for len(ids) > 0 {
		size := min(least, len(ids))
		for size < min(len(ids), 8192) && n.shareSearch(ids[size], ids[size-1]) {
			size++
		}
		tasks, ids = append(tasks, ids[:size]), ids[size:]
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(tasks), func(i, j int) { tasks[i], tasks[j] = tasks[j], tasks[i] })
	return tasks
}
