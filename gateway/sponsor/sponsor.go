// Package sponsor pays for the sign-ups and proofs of people who have no coins. Its account only carries messages
// that others have signed or that anyone may send, attaches no funds, and gains no authority by them.
package sponsor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/fora/fora/client"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/schema/errcode"
)

// gasMargin, with a third more, covers what a simulation skips.
const gasMargin = 20_000

// sendTimeout bounds the wait for a block.
const sendTimeout = time.Minute

// A Sponsor is an account that pays, and its quotas. It counts in memory, so a restart starts the day anew. A nil
// Sponsor refuses everything.
type Sponsor struct {
	// BehindProxy takes a client's address from the last entry of X-Forwarded-For. Without a proxy that sets it,
	// clients could name any address.
	BehindProxy bool
	// NoCatchUp keeps CatchUp from sending anything.
	NoCatchUp bool

	payer    *client.Client
	usage    dailyUsage
	underWay sync.Map
	paid     prometheus.Counter
}

// New returns a sponsor that pays from the client's account.
func New(payer *client.Client, quotas Quotas) *Sponsor {
	return &Sponsor{
		payer: payer.WithWrapper(nil),
		usage: dailyUsage{quotas: quotas.withDefaults()},
		paid: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "fora_sponsor_transactions_total", Help: "Transactions that the sponsor sent.",
		}),
	}
}

// A Job is one message to pay for.
type Job struct {
	Contract client.Contract
	Msg      any
	// DID is the one whose quota is used, if the message cannot succeed without that DID's signature.
	DID string
	// Once is a deduplication key: jobs of which only one can succeed share it. Without it, a copy would pass the
	// simulation while the first waits for its block, and then cost a fee and its signer's quota.
	Once string
}

// Pay sends a job for the client that made a request, and waits for its block. A message that would fail costs nothing
// and uses no quota. A refusal by the contract comes back as it is.
func (s *Sponsor) Pay(w http.ResponseWriter, r *http.Request, job Job) (*client.TxResult, error) {
	if s == nil {
		return nil, httpapi.Errorf(http.StatusNotImplemented, "this gateway has no sponsor, so the transaction needs an account that pays for it")
	}
	result, err := s.pay(r.Context(), s.clientOf(r), job)
	if exhausted, ok := errors.AsType[*exhaustedError](err); ok {
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(exhausted.wait.Seconds()))))
		return nil, httpapi.Errorf(http.StatusTooManyRequests, "%v", err)
	}
	if refused, ok := errors.AsType[*client.RefusedError](err); ok && !refused.ByContract {
		return nil, httpapi.Errorf(http.StatusBadGateway, "the chain refused the sponsor's transaction: %s", refused.Cause)
	}
	return result, err
}

func (s *Sponsor) pay(ctx context.Context, from string, job Job) (*client.TxResult, error) {
	if err := s.usage.check(time.Now(), from, job.DID); err != nil {
		return nil, err
	}
	msg, err := job.Contract.Msg(job.Msg)
	if err != nil {
		return nil, err
	}
	msg.Sender = s.payer.Address()
	gas, err := s.payer.Simulate(ctx, msg)
	if err != nil {
		return nil, err
	}
	most := s.usage.quotas.Gas
	if gas > most {
		return nil, httpapi.Errorf(http.StatusUnprocessableEntity, "the message takes %d gas, and the sponsor pays for %d at most", gas, most)
	}
	// This comes after the simulation, so that a forgery cannot hold up the real message.
	if _, busy := s.underWay.LoadOrStore(job.Once, true); busy {
		return nil, httpapi.Errorf(http.StatusConflict, "the same request is under way already")
	}
	defer s.underWay.Delete(job.Once)

	refund, err := s.usage.take(time.Now(), from, job.DID)
	if err != nil {
		return nil, err
	}
	// The job stays under way until its block even if the client hangs up, or the next copy would be paid for too.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), sendTimeout)
	defer cancel()
	// The limit comes from this simulation, since the cost may have grown by the time of another.
	result, err := s.payer.WithGas(min(gas+gas/3+gasMargin, most)).Send(ctx, msg)
	if refused, ok := errors.AsType[*client.RefusedError](err); ok && refused.TxHash == "" {
		refund()
	} else {
		s.paid.Inc()
	}
	if err != nil {
		return nil, fmt.Errorf("sending for the sponsor: %w", err)
	}
	return result, nil
}

// clientOf names who sent a request. One IPv6 subscriber has a whole /64.
func (s *Sponsor) clientOf(r *http.Request) string {
	text := r.RemoteAddr
	if forwarded := r.Header.Values("X-Forwarded-For"); s.BehindProxy && len(forwarded) > 0 {
		last := forwarded[len(forwarded)-1]
		text = strings.TrimSpace(last[strings.LastIndexByte(last, ',')+1:])
	}
	address, err := netip.ParseAddr(text)
	if err != nil {
		// Text that is not an IP address gives the zero address, so all such clients share a quota.
		withPort, _ := netip.ParseAddrPort(text)
		address = withPort.Addr()
	}
	if address = address.Unmap(); address.Is6() {
		return netip.PrefixFrom(address, 64).Masked().String()
	}
	return address.String()
}

// Refusal gives a contract's refusal the status that tells a page what to do about it. Other errors pass unchanged.
func Refusal(err error) error {
	refused, ok := errors.AsType[*client.RefusedError](err)
	if !ok || !refused.ByContract || errors.Is(err, client.ErrNeedsUpgrade) {
		return err
	}
	status := http.StatusUnprocessableEntity
	switch errcode.Of(refused.Cause) {
	case errcode.NotFound:
		status = http.StatusNotFound
	case errcode.NameTaken, errcode.NameReserved, errcode.CredentialTaken:
		status = http.StatusConflict
	case errcode.InvalidRequest, errcode.InvalidDID, errcode.MalformedMessage:
		status = http.StatusBadRequest
	}
	return httpapi.Errorf(status, "%v", refused)
}
