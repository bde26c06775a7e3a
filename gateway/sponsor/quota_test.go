package sponsor

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestNoDayPaysForMoreThanAQuotaOrRefusesBelowAll(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := dailyUsage{quotas: Quotas{PerDID: 2, PerClient: 3, PerDay: 5}}
		now := time.Date(2030, 1, 1, 12, 0, 0, 0, time.FixedZone("", 5*3600))
		paid := map[string]int{}
		for range 60 {
			now = now.Add(time.Duration(rapid.IntRange(0, 3).Draw(t, "hours")) * time.Hour)
			from, did := rapid.SampledFrom([]string{"a", "b"}).Draw(t, "client"), rapid.SampledFrom([]string{"", "x", "y"}).Draw(t, "did")
			date := now.UTC().Format(time.DateOnly)
			hasRoom := paid[date] < 5 && paid[date+from] < 3 && (did == "" || paid[date+"/"+did] < 2)
			refund, err := l.take(now, from, did)
			require.Equal(t, hasRoom, err == nil)
			switch {
			case err != nil:
			case rapid.IntRange(0, 3).Draw(t, "refunded") == 0:
				refund()
			default:
				paid[date]++
				paid[date+from]++
				paid[date+"/"+did]++
			}
		}
	})
}

func TestAClientIsItsAddressOrItsIPv6NetworkAndOnlyAProxyMayNameIt(t *testing.T) {
	for _, c := range []struct {
		remote, forwarded, expected string
		behindProxy                 bool
	}{
		{"192.0.2.1:80", "198.51.100.1", "192.0.2.1", false},
		{"[::ffff:192.0.2.1]:80", "", "192.0.2.1", false},
		{"[2001:db8:0:1:2:3:4:5]:80", "", "2001:db8:0:1::/64", false},
		{"192.0.2.1:80", "203.0.113.1, 198.51.100.1", "198.51.100.1", true},
		{"192.0.2.1:80", "198.51.100.1:4711", "198.51.100.1", true},
		{"192.0.2.1:80", "", "192.0.2.1", true},
	} {
		request := &http.Request{RemoteAddr: c.remote, Header: http.Header{}}
		if c.forwarded != "" {
			request.Header.Set("X-Forwarded-For", c.forwarded)
		}
		require.Equal(t, c.expected, (&Sponsor{BehindProxy: c.behindProxy}).clientOf(request))
	}
}
