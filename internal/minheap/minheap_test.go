package minheap

import (
	"math/rand/v2"
	"testing"
)

func TestCheapestFirst(t *testing.T) {
	var q Queue[int]
	for _, item := range rand.New(rand.NewPCG(1, 2)).Perm(100) {
		q.Push(item, int64(2*item))
	}
	for want := range 100 {
		if item, cost := q.Pop(); item != want || cost != int64(2*want) || q.Len() != 99-want {
			t.Fatalf("got %d at cost %d, want %d", item, cost, want)
		}
	}
}
