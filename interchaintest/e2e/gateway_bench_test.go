package e2e

import (
	"bufio"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
)

const (
	resolverConnections = 64
	resolverLoadTime    = 10 * time.Second
)

// writeRegistry sends the messages in as few transactions as it takes.
func writeRegistry(ctx context.Context, c *client.Client, perTx int, messages []didregistry.ExecuteMsg) error {
	for chunk := range slices.Chunk(messages, perTx) {
		var msgs []sdk.Msg
		for _, each := range chunk {
			msg, err := c.Contract(client.DIDRegistry).Msg(each)
			if err != nil {
				return err
			}
			msgs = append(msgs, msg)
		}
		if _, err := c.WithGas(50_000_000).Send(ctx, msgs...); err != nil {
			return err
		}
	}
	return nil
}

// answersPerSecond asks a server for each path once, and then measures it on paths picked at random. It speaks HTTP by
// hand, because it shares the processors with the server and net/http's client costs more than the gateway does.
func answersPerSecond(b *testing.B, server string, paths []string) float64 {
	for _, path := range paths {
		status, body := httpGet(b, server+path)
		require.Equal(b, http.StatusOK, status, "%s", body)
		require.Contains(b, string(body), "CosmosAccount")
	}
	var answers atomic.Int64
	var group errgroup.Group
	start := time.Now()
	for range resolverConnections {
		group.Go(func() error {
			conn, err := new(net.Dialer).DialContext(b.Context(), "tcp", strings.TrimPrefix(server, "http://"))
			if err != nil {
				return err
			}
			defer conn.Close()
			for reader := bufio.NewReader(conn); time.Since(start) < resolverLoadTime; answers.Add(1) {
				if err := askOnce(conn, reader, paths[rand.N(len(paths))]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	require.NoError(b, group.Wait())
	return float64(answers.Load()) / time.Since(start).Seconds()
}

func askOnce(conn net.Conn, reader *bufio.Reader, path string) error {
	if _, err := io.WriteString(conn, "GET "+path+" HTTP/1.1\r\nHost: localhost\r\n\r\n"); err != nil {
		return err
	}
	response, err := http.ReadResponse(reader, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s", path, response.Status)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return err
}

// reportPeakMemory reports nothing where there is no /proc.
func reportPeakMemory(b *testing.B, pid int) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if match := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); match != nil {
		kilobytes, err := strconv.ParseFloat(string(match[1]), 64)
		require.NoError(b, err)
		b.ReportMetric(kilobytes*1024/1e6, "gateway-peak-MB")
	}
	b.ReportMetric(0, "ns/op")
}

// Both servers answer for the same 1,000 DIDs, while ten of them change twice a second.
func BenchmarkResolutionsAgainstTheNodesREST(b *testing.B) {
	chain := private(b, registryOnly()).Chain("fora-1")
	var ids, viaGateway, viaNode []string
	var creations []didregistry.ExecuteMsg
	for i := range 1000 {
		id := did.Fora("local-1", "user"+strconv.Itoa(i))
		query, err := json.Marshal(didregistry.QueryMsg{ResolveDID: &didregistry.QueryResolveDID{DID: id}})
		require.NoError(b, err)
		ids, viaGateway = append(ids, id), append(viaGateway, "/1.0/identifiers/"+id)
		viaNode = append(viaNode, "/cosmwasm/wasm/v1/contract/"+chain.Profile.Contracts[client.DIDRegistry]+"/smart/"+base64.URLEncoding.EncodeToString(query))
		creations = append(creations, didregistry.ExecuteMsg{CreateDID: &didregistry.CreateDID{DID: &id}})
	}
	require.NoError(b, writeRegistry(b.Context(), chain.As("alice"), 200, creations))
	url, pid := startGateway(b, chain.Profile)

	var changed atomic.Int64
	var writer errgroup.Group
	writing, stop := context.WithCancel(b.Context())
	defer stop()
	writer.Go(func() error {
		for tick := time.Tick(500 * time.Millisecond); writing.Err() == nil; <-tick {
			var changes []didregistry.ExecuteMsg
			for range 10 {
				note := json.RawMessage(strconv.FormatInt(changed.Add(1), 10))
				changes = append(changes, didregistry.ExecuteMsg{Set: &didregistry.Set{DID: ids[rand.N(len(ids))], Path: "/note", Value: note}})
			}
			if err := writeRegistry(b.Context(), chain.As("alice"), len(changes), changes); err != nil {
				return err
			}
		}
		return nil
	})
	node := answersPerSecond(b, chain.Profile.API, viaNode)
	changedBefore, start := changed.Load(), time.Now()
	gateway := answersPerSecond(b, url, viaGateway)
	stop()
	require.NoError(b, writer.Wait())
	b.ReportMetric(node, "node/s")
	b.ReportMetric(gateway, "gateway/s")
	b.ReportMetric(gateway/node, "ratio")
	b.ReportMetric(float64(changed.Load()-changedBefore)/time.Since(start).Seconds(), "changes/s")
	reportPeakMemory(b, pid)
}

// Eight readers at once each follow every page of the list.
func BenchmarkGatewayServing100000Members(b *testing.B) {
	const batch = 250
	size := 100_000
	if testing.Short() {
		size = 2500
	}
	chain, id := private(b, registryOnly()).Chain("fora-1"), did.Fora("local-1", "club")
	club := json.RawMessage(`{"verificationMethod": [{"id": "#members", "type": "Club", "members": []}]}`)
	messages := []didregistry.ExecuteMsg{{CreateDID: &didregistry.CreateDID{DID: &id, Document: club}}}
	for first := 0; first < size; first += batch {
		apply := &didregistry.Apply{DID: id}
		for i := first; i < first+batch; i++ {
			member := fmt.Appendf(nil, `{"member": "did:fora:local-1:user%d", "power": 1, "status": "active", "statusTimestamp": "2026-01-01T00:00:00Z", "authority": "#admittor1"}`, i)
			apply.Operations = append(apply.Operations, didregistry.Operation{Set: &didregistry.OperationSet{Path: "/verificationMethod/#members/members/-", Value: member}})
		}
		messages = append(messages, didregistry.ExecuteMsg{Apply: apply})
	}
	require.NoError(b, writeRegistry(b.Context(), chain.As("alice"), 10, messages))
	url, pid := startGateway(b, chain.Profile)

	start := time.Now()
	var readers errgroup.Group
	for range 8 {
		readers.Go(func() error {
			count, err := countMembers(b.Context(), url, id+didclient.MembersPath)
			if err == nil && count != size {
				err = fmt.Errorf("the pages held %d members", count)
			}
			return err
		})
	}
	require.NoError(b, readers.Wait())
	b.ReportMetric(time.Since(start).Seconds(), "s/all-pages")
	reportPeakMemory(b, pid)
}

func countMembers(ctx context.Context, gateway, next string) (count int, err error) {
	for next != "" {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, gateway+"/1.0/identifiers/"+next, nil)
		if err != nil {
			return 0, err
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			return 0, err
		}
		var page didclient.MemberPage
		if err := errors.Join(json.NewDecoder(response.Body).Decode(&page), response.Body.Close()); err != nil {
			return 0, err
		}
		count, next = count+len(page.Members), page.Next
	}
	return count, nil
}
