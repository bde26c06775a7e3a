package sponsor

import (
	"cmp"
	"fmt"
	"sync"
	"time"
)

// Quotas bound what a sponsor pays for in one UTC day. A zero takes the value of DefaultQuotas.
type Quotas struct {
	// PerDID counts the transactions that one DID has signed.
	PerDID int
	// PerClient counts those from one IPv4 address, or one IPv6 /64.
	PerClient int
	// PerDay counts all. Anyone can make DIDs and many have addresses to spare, so this alone bounds the cost.
	PerDay int
	// Gas is the most that one transaction may use.
	Gas uint64
}

// DefaultQuotas suit a few hundred people.
var DefaultQuotas = Quotas{PerDID: 100, PerClient: 300, PerDay: 5000, Gas: 5_000_000}

func (q Quotas) withDefaults() Quotas {
	d := DefaultQuotas
	return Quotas{cmp.Or(q.PerDID, d.PerDID), cmp.Or(q.PerClient, d.PerClient), cmp.Or(q.PerDay, d.PerDay), cmp.Or(q.Gas, d.Gas)}
}

const day = 24 * time.Hour

// dailyUsage counts today's transactions. It holds only those that were paid for, so PerDay bounds its size.
type dailyUsage struct {
	quotas Quotas

	mutex sync.Mutex
	today time.Time
	used  map[quotaCounter]int
}

// quotaCounter is one of the things that have a quota: a DID, a client's address, or the whole day.
type quotaCounter struct {
	kind  string
	name  string
	quota int
}

// exhaustedError names a quota that is used up.
type exhaustedError struct {
	quotaCounter
	wait time.Duration
}

func (e *exhaustedError) Error() string {
	return fmt.Sprintf("the sponsor pays for %d transactions a day %s, and they are used up until midnight UTC", e.quota, e.kind)
}

func (u *dailyUsage) counters(client, did string) []quotaCounter {
	counters := []quotaCounter{{"in all", "", u.quotas.PerDay}, {"from one address", client, u.quotas.PerClient}}
	if did != "" {
		counters = append(counters, quotaCounter{"for one DID", did, u.quotas.PerDID})
	}
	return counters
}

// check says whether take would succeed now.
func (u *dailyUsage) check(now time.Time, client, did string) error {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	return u.room(now, u.counters(client, did))
}

// take counts a transaction against all its quotas, or none. The function that it returns undoes that.
func (u *dailyUsage) take(now time.Time, client, did string) (func(), error) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	counters := u.counters(client, did)
	if err := u.room(now, counters); err != nil {
		return nil, err
	}
	used := u.used // a refund after midnight goes to yesterday's counts
	for _, a := range counters {
		used[a]++
	}
	return func() {
		u.mutex.Lock()
		defer u.mutex.Unlock()
		for _, a := range counters {
			if used[a]--; used[a] == 0 {
				delete(used, a)
			}
		}
	}, nil
}

func (u *dailyUsage) room(now time.Time, counters []quotaCounter) error {
	if today := now.Truncate(day); today.After(u.today) {
		u.today, u.used = today, map[quotaCounter]int{}
	}
	for _, a := range counters {
		if u.used[a] >= a.quota {
			return &exhaustedError{a, u.today.Add(day).Sub(now)}
		}
	}
	return nil
}
