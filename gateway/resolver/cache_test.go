package resolver

import (
	"context"
	"errors"
	"strconv"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

// readAt returns an answer whose status tells the height at which it was read.
func readAt(_ context.Context, height int64) (*answer, error) {
	return &answer{status: int(height)}, nil
}

func heightOf(t *testing.T, c *cache, did string) int {
	a, _, err := c.get(t.Context(), did, "key", readAt)
	require.NoError(t, err)
	return a.status
}

func TestABlockDropsOnlyTheDIDsThatItChanged(t *testing.T) {
	c := newCache(maxCacheBytes)
	c.reset(1)
	require.Equal(t, []int{1, 1}, []int{heightOf(t, c, "a"), heightOf(t, c, "b")})
	c.advance(2, []string{"a"})
	require.Equal(t, []int{2, 1}, []int{heightOf(t, c, "a"), heightOf(t, c, "b")})
	c.reset(3)
	require.Zero(t, c.size())
	require.Equal(t, []int{3, 3}, []int{heightOf(t, c, "a"), heightOf(t, c, "b")})
}

func TestAnAnswerThatABlockOvertakesIsSharedButNotKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, release, heights := newCache(maxCacheBytes), make(chan struct{}), make(chan int, 2)
		c.reset(1)
		querySlots := 0
		for range 2 {
			go func() {
				a, _, _ := c.get(t.Context(), "a", "key", func(ctx context.Context, height int64) (*answer, error) {
					querySlots++
					<-release
					return readAt(ctx, height)
				})
				heights <- a.status
			}()
		}
		synctest.Wait()
		c.advance(2, []string{"a"})
		close(release)
		require.Equal(t, []int{1, 1}, []int{<-heights, <-heights})
		require.Equal(t, 1, querySlots)
		require.Equal(t, 2, heightOf(t, c, "a"))
	})
}

func TestTheCacheStaysWithinItsLimitAndKeepsWhatIsInUse(t *testing.T) {
	const limit = 10 * entryOverhead
	c := newCache(limit)
	c.reset(1)
	heightOf(t, c, "popular")
	c.advance(2, nil)
	for i := range 100 {
		heightOf(t, c, strconv.Itoa(i))
		require.Equal(t, 1, heightOf(t, c, "popular"))
		require.LessOrEqual(t, c.size(), limit)
	}
	require.Less(t, len(c.byDID), 10)
}

func TestAnErrorIsNotKept(t *testing.T) {
	c, outage := newCache(maxCacheBytes), errors.New("outage")
	c.reset(1)
	_, _, err := c.get(t.Context(), "a", "key", func(context.Context, int64) (*answer, error) { return nil, outage })
	require.ErrorIs(t, err, outage)
	require.Equal(t, 1, heightOf(t, c, "a"))
}
