package memory

import (
	"context"
	"sync/atomic"
)

type spareKey struct{}

// WithSpare returns a context in which work may take so many bytes beyond its estimate, for things that only make it faster.
func WithSpare(ctx context.Context, bytes int64) context.Context {
	spare := new(atomic.Int64)
	spare.Store(bytes)
	return context.WithValue(ctx, spareKey{}, spare)
}

// TakeSpare reports whether so many of those bytes are left, and counts them as used. Without WithSpare there is no limit.
func TakeSpare(ctx context.Context, bytes int64) bool {
	spare, limited := ctx.Value(spareKey{}).(*atomic.Int64)
	if limited && spare.Add(-bytes) < 0 {
		spare.Add(bytes)
		return false
	}
	return Fits(bytes)
}
