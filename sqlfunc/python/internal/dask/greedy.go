package dask

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// Greedy's order is cut into ranges. Many tasks sift those at a time, each by some earlier state of the spanner,
// and one task after another extends the spanner by what they leave.

func (s step) batches() methods.Batches {
	return methods.NewBatches(s.vertices(), s.Parsed.Params, s.Threads)
}

// order takes the degrees, the samples, and the fractions of all edges at which a range is to end.
// It gives each vertex's position, and the last edge of each of those ranges.
func (s step) order() error {
	positions, sample := s.batches().Positions(call.One[int32](s.Call, "degrees")), slices.Concat(arrays[edge](s, "samples")...)
	for i, e := range sample {
		sample[i] = s.placed(positions, e)
	}
	slices.SortFunc(sample, edge.Compare)
	fractions := call.One[float64](s.Call, "fractions")
	lasts := make([]edge, len(fractions))
	for i := 0; i < len(lasts) && len(sample) > 0; i++ {
		lasts[i] = sample[int(fractions[i]*float64(len(sample)))]
	}
	s.Emit(call.BytesOf(positions))
	s.Emit(call.BytesOf(lasts))
	return nil
}

// placed returns an edge as greedy takes it.
func (s step) placed(positions []graph.Vertex, e edge) edge {
	if e.From, e.To = positions[e.From], positions[e.To]; !s.Edges.Directed {
		e.From, e.To = min(e.From, e.To), max(e.From, e.To)
	}
	return e
}

// cut takes a part's edges, the positions and the lasts. It gives a piece for each range.
func (s step) cut() error {
	edges, positions, lasts := call.One[edge](s.Call, "edges"), call.One[graph.Vertex](s.Call, "positions"), call.One[edge](s.Call, "lasts")
	ranges, sizes := make([]int32, len(edges)), make([]int, len(lasts)+1)
	for i, e := range edges {
		at, _ := slices.BinarySearchFunc(lasts, s.placed(positions, e), edge.Compare)
		ranges[i] = int32(at)
		sizes[at]++
	}
	pieces := piecesOf[edge](sizes)
	for i, e := range edges {
		pieces[ranges[i]] = append(pieces[ranges[i]], s.placed(positions, e))
	}
	emitAll(s, pieces)
	return nil
}

// What a task takes for each edge that it sifts, and for each that is kept or may be.
const siftedBytes, keptBytes = 48, 96

// sift takes a range's pieces, and the spanner so far. It gives the edges that may be kept, in order.
func (s step) sift() error {
	kept, left := arrays[edge](s, "kept"), [][]edge(nil)
	err := s.inTurns(arrays[edge](s, "pieces"), siftedBytes, &kept, func(ctx context.Context, edges [][]edge) error {
		some, err := s.batches().Sift(ctx, kept, edges)
		left = append(left, some)
		return err
	})
	if err == nil && len(left) > 1 {
		if err = s.reserve(siftedBytes * methods.Count(left)); err == nil {
			left[0], err = s.batches().Sift(s.Context, nil, left)
		}
	}
	if err == nil {
		s.Emit(call.BytesOf(append(left, nil)[0]))
	}
	return err
}

// extend takes what sift has left of some ranges that follow each other, and the spanner up to those. It gives the edges that it keeps.
func (s step) extend() error {
	kept := arrays[edge](s, "kept")
	err := s.inTurns(arrays[edge](s, "left"), keptBytes, &kept, func(ctx context.Context, edges [][]edge) error {
		more, err := s.batches().Extend(ctx, kept, edges)
		kept = append(kept, more)
		return err
	})
	if err == nil {
		_, err = s.room(methods.Count(kept))
	}
	if err == nil {
		s.Emit(call.BytesOf(slices.Concat(kept[len(s.In["kept"]):]...)))
	}
	return err
}

// inTurns has a function take as many of some edges at a time as fit beside the spanner, at so many bytes each.
func (s step) inTurns(parts [][]edge, bytes int, kept *[][]edge, take func(context.Context, [][]edge) error) error {
	for rest := methods.Count(parts); rest > 0; {
		room, err := s.room(methods.Count(*kept))
		if err != nil {
			return err
		}
		count, edges := min(room/bytes, rest), [][]edge(nil)
		for taken := 0; taken < count; {
			some := parts[0][:min(len(parts[0]), count-taken)]
			if edges, taken, parts[0] = append(edges, some), taken+len(some), parts[0][len(some):]; len(parts[0]) == 0 {
				parts = parts[1:]
			}
		}
		spare := int64(room - count*bytes)
		if !memory.Fits(s.Parsed.Memory + memory.Allowance - spare) {
			return graph.ErrBudget
		} else if err := take(memory.WithSpare(s.Context, spare), edges); err != nil {
			return err
		}
		if rest -= count; rest > 0 {
			memory.MakeRoom(s.Parsed.Memory)
		}
	}
	return nil
}

// room returns the bytes that are left beside a spanner of so many edges. Each turn goes through all of those, so a few are too few.
func (s step) room(kept int) (int, error) {
	cost := s.Parsed.Params.Cost()
	perVertex := int(cost.Building.Vertex + int64(s.Threads)*cost.Worker.Vertex + vertexBytes)
	if err := s.reserveForVertices(perVertex); err != nil {
		return 0, err
	}
	room := int(s.Parsed.Memory+memory.Allowance) - perVertex*s.vertices() - keptBytes*kept
	if room < keptBytes*(kept/16+1024) || graph.Footprint(kept, 0, s.Edges.Weighted) > s.Parsed.Memory || kept >= math.MaxInt32/2 {
		return 0, fmt.Errorf("the spanner itself does not fit, and every task holds it, however many partitions there are: with %d edges kept so far, %w",
			kept, s.Parsed.OverBudget(graph.ErrBudget, "use a larger stretch"))
	}
	return room, nil
}

// index takes the whole spanner. It gives the end of each position's list of kept edges, and then the lists.
func (s step) index() error {
	kept, n := arrays[edge](s, "kept"), s.vertices()
	message := make([]graph.Vertex, n+methods.Count(kept))
	ends, lists := message[:n], message[n:]
	fillLists(ends, lists, func(add func(int, graph.Vertex)) {
		for _, part := range kept {
			for _, e := range part {
				add(int(e.From), e.To)
			}
		}
	})
	for v := range ends {
		slices.Sort(nth(ends, lists, v))
	}
	s.Emit(call.BytesOf(message))
	return nil
}

// mark takes a share, all names, the positions and the index. It gives a byte for each row, which is 1 if its edge is kept.
func (s step) mark() error {
	own, positions, index := s.share(0), call.One[graph.Vertex](s.Call, "positions"), call.One[graph.Vertex](s.Call, "index")
	homes, err := s.homesOf(own.names)
	if err != nil {
		return err
	}
	stays := make([]bool, len(own.ends))
	for row, ends := range own.ends {
		if ends.near != graph.None {
			e := s.placed(positions, edge{From: homes[ends.near].number, To: homes[ends.far].number})
			_, stays[row] = slices.BinarySearch(nth(index[:len(positions)], index[len(positions):], int(e.From)), e.To)
		}
	}
	s.Emit(call.BytesOf(stays))
	return nil
}
