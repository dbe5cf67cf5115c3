package graph

import (
	"context"
	"iter"
	"math/bits"
	"math/rand/v2"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// A filter asks about the very rows that the graph was built from, and nearly always in the same batches. So a graph can
// remember a hash of each batch, by which it knows that all those pairs are edges without a cache miss for each.

// leastBatch is the number of rows below which looking each one up is as cheap.
const leastBatch = 64

var batchKeys = [2]uint64{rand.Uint64(), rand.Uint64()}

// pairHash is added up over a batch.
func pairHash(u, v Vertex) uint64 {
	pair := uint64(uint32(u))<<32 | uint64(uint32(v))
	high, low := bits.Mul64(pair^batchKeys[0], pair^batchKeys[1])
	return high ^ low
}

// noteBatch notes the rows that have been added since there were so many.
func (b *Builder) noteBatch(before int) {
	if p := b.own(); b.KeepBatches && p.rows-before >= leastBatch {
		p.batches = append(p.batches, [2]int{before, p.rows})
	}
}

// hashBatches needs the parts' codes to be vertices.
func hashBatches(ctx context.Context, workers int, parts []*part) (map[uint64]struct{}, error) {
	hashes := make([][]uint64, len(parts))
	err := parallel.For(ctx, workers, len(parts), func(_, i int) {
		blocks, first := parts[i].codes, 0 // the row with which blocks begins
		for _, batch := range parts[i].batches {
			sum := uint64(0)
			for row := batch[0]; row < batch[1]; {
				for row >= first+len(blocks[0])/2 {
					blocks, first = blocks[1:], first+len(blocks[0])/2
				}
				codes := blocks[0][2*(row-first) : min(2*(batch[1]-first), len(blocks[0]))]
				for j := 1; j < len(codes); j += 2 {
					sum += pairHash(Vertex(codes[j-1]), Vertex(codes[j]))
				}
				row += len(codes) / 2
			}
			hashes[i] = append(hashes[i], sum)
		}
	})
	all := map[uint64]struct{}{}
	for _, some := range hashes {
		for _, hash := range some {
			all[hash] = struct{}{}
		}
	}
	return all, err
}

// NonEdges yields each i for which (us[i], vs[i]) is neither an edge nor one vertex twice. A vertex may be None.
func (g *Graph) NonEdges(us, vs []Vertex) iter.Seq[int] {
	return func(yield func(int) bool) {
		sum := uint64(0)
		for i, u := range us {
			if v := vs[i]; u != v || u == None {
				sum += pairHash(u, v)
			}
		}
		if _, known := g.batches[sum]; known {
			return
		}
		for i, u := range us {
			if v := vs[i]; (u == None || u != v && g.Adjacency(u, v) < 0) && !yield(i) {
				return
			}
		}
	}
}
