package extsort

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

func TestAnyRoomGivesTheSameOrder(t *testing.T) {
	for _, room := range []int{1, 3000, 100_000, 1 << 30} {
		r, folder := rand.New(rand.NewPCG(1, uint64(room))), t.TempDir()
		sorters := []*Sorter{New(Room{room, folder}), New(Room{room, folder}), New(Room{room, folder})}
		var want, got [][]byte
		for range 5000 {
			record := make([]byte, r.IntN(20))
			for i := range record {
				record[i] = []byte{0, 0, 0, 0, 0, 1, 255}[r.IntN(7)]
			}
			if want = append(want, record); sorters[r.IntN(2)].Add(record) != nil {
				t.Fatal("a record is refused")
			}
		}
		err := errors.Join(sorters[2].Merge(sorters[0]), sorters[2].Merge(sorters[1]))
		err = errors.Join(err, sorters[2].Each(context.Background(), func(record []byte) error {
			got = append(got, slices.Clone(record))
			return nil
		}))
		slices.SortFunc(want, bytes.Compare)
		if left, _ := os.ReadDir(folder); err != nil || len(left) > 0 || !slices.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("room %d: the order is wrong, or got %v and the files %v", room, err, left)
		}
	}
}

func TestWithoutAFolderThereIsOnlyTheRoom(t *testing.T) {
	s := New(Room{Bytes: 10})
	if first, second := s.Add([]byte("one")), s.Add([]byte("two")); first != nil || second != graph.ErrBudget {
		t.Errorf("got %v and %v", first, second)
	}
}
