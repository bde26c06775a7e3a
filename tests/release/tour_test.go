package release_test

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	passkeytypes "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/passkeytest"
	"github.com/fora/fora/tests/ibc/ibctest"
)

// admin takes over each contract from governance, so that its messages are measured as transactions too.
const admin = "frank"

// aliceKey is the method #key of Alice's DID.
var aliceKey = must(keys.NewPrivate(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))))

// tour sends every message of every contract, on two linked chains. It measures the gas table, and what it leaves
// behind is a release's state fixture.
func tour(t testing.TB) (home, away world) {
	t.Helper()
	return tourAmong(t, 0)
}

// tourAmong is the tour on a chain that holds that many other DIDs, and as many other permissions.
func tourAmong(t testing.TB, crowd int) (home, away world) {
	t.Helper()
	chains := chaintest.NewChains(t, 2, chaintest.StartAt(time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)))
	gas := map[string]int64{}
	home, away = newWorld(t, chains[0], gas), newWorld(t, chains[1], gas)
	for _, w := range []world{home, away} {
		w.registerUsers()
		w.takeOver()
	}
	link := ibctest.Open(t, chaintest.Connect(away.Chain, home.Chain), away.Chain, home.Chain)
	home.Load(suite.Registry, crowd, func(i int) (string, any, sdk.Coins) {
		return home.Address("erin"), object{"create_did": object{"did": fmt.Sprintf("did:fora:local-1:user%d", i)}}, nil
	})
	home.tourRegistry()
	home.tourCommunities()
	home.tourPasskeys()
	home.tourCredentials()
	home.tourVPR(crowd)
	away.tourOutpost(home, link)
	return home, away
}

func (w world) takeOver() {
	for _, part := range []string{suite.Registry, suite.Outpost, suite.Fora, suite.Passkeys, suite.VPR, suite.Credentials} {
		_, err := w.Admin(part, object{"propose_admin": object{"admin": w.Address(admin)}})
		require.NoError(w.t, err)
		w.send(admin, part, `{"accept_admin": {}}`)
		w.send(admin, part, `{"propose_admin": {"admin": "$erin_account"}}`)
	}
}

// signed wraps a message in a proof by Alice's key.
func (w world) signed(contract, msg string) json.RawMessage {
	call := client.Call{Contract: w.vars[contract], DID: w.vars["alice"], Msg: w.encode(msg)}
	envelope := proof.New(w.Profile.ID, call, call.DID+"#key", w.Now().Add(time.Hour))
	require.NoError(w.t, envelope.Sign(proof.Raw(aliceKey)))
	return must(envelope.SubmitMsg())
}

// writes are the messages that the registry and the outpost share, about the DID $subject.
var writes = []string{
	`{"create_did": {"did": "$subject"}}`,
	`{"set": {"did": "$subject", "path": "/note", "value": "first"}}`,
	`{"delete": {"did": "$subject", "path": "/note"}}`,
	`{"apply": {"did": "$subject", "operations": [{"set": {"path": "/a", "value": 0.5}}, {"set": {"path": "/b", "value": [1]}}]}}`,
	`{"add_verification_method": {"did": "$subject", "method": $key, "relationships": ["assertionMethod"]}}`,
	`{"remove_verification_method": {"did": "$subject", "method_id": "#key"}}`,
	`{"add_service": {"did": "$subject", "service": {"id": "#site", "type": "LinkedDomains", "serviceEndpoint": "https://a.example"}}}`,
	`{"remove_service": {"did": "$subject", "service_id": "#site"}}`,
	`{"update_did": {"did": "$subject", "document": {"id": "$subject", "controller": "$owner"}}}`,
}

func (w world) tourRegistry() {
	const registry = suite.Registry
	w.vars["subject"], w.vars["owner"] = "did:fora:local-1:shed", w.vars["bob"]
	w.vars["key"] = string(w.encode(aliceKey.Method("#key", w.vars["alice"])))
	for _, msg := range writes {
		w.send("bob", registry, msg)
	}
	w.send("bob", registry, `{"deactivate_did": {"did": "$subject"}}`)

	w.send("alice", registry, `{"add_verification_method": {"did": "$alice", "method": $key, "relationships": ["assertionMethod", "capabilityInvocation"]}}`)
	w.send("alice", registry, `{"add_service": {"did": "$alice", "service": {"id": "#site", "type": "LinkedDomains", "serviceEndpoint": "https://a.example"}}}`)
	w.send("erin", registry, w.signed(registry, `{"set": {"did": "$alice", "path": "/note", "value": "é 😀"}}`))

	key := must(keys.Generate(keys.Secp256k1))
	wallet := must(keys.NewWallet(keys.Ethereum, "1", key.EthereumAddress()))
	w.vars["wallet"] = key.EthereumAddress()
	link := func(user string) {
		w.vars["challenge"] = wallet.Challenge(w.vars[user], w.Height())
		w.vars["signature"] = string(w.encode(must(wallet.Sign(key, []byte(w.vars["challenge"])))))
		w.vars["challenge"] = string(must(json.Marshal(w.vars["challenge"])))
		w.send(user, registry, `{"link_external_wallet": {"did": "$`+user+`", "wallet_type": "ethereum", "chain_id": "1",
			"wallet_address": "$wallet", "challenge": $challenge, "ownership_proof": $signature}}`)
	}
	link("bob")
	w.send("bob", registry, `{"unlink_external_wallet": {"did": "$bob", "method_id": "#wallet-1"}}`)
	link("carol")
	w.send(admin, registry, `{"reserve_name": {"name": "kept", "holder": "$passkeys"}}`)
	w.send(admin, registry, `{"update_config": {"wallet_needs_vault": true}}`)
}

// found creates $town: ten members, five admittors of whom three decide, and Erin as its enforcer. Alice and Bob
// together hold most of the power.
func (w world) found(home string) {
	plan := community.Plan{AdmitThreshold: 3, Budget: "0.2", Enforcers: []string{w.vars["erin"]}}
	for i, user := range chaintest.Users[:5] {
		plan.Admittors = append(plan.Admittors, w.vars[user])
		plan.Founders = append(plan.Founders,
			community.Entry{Member: w.vars[user], Power: []uint64{300_000, 300_000, 1000, 1000, 1000}[i]},
			community.Entry{Member: stranger(i), Power: 1})
	}
	msg := object{"name": "town", "document": must(plan.Document())}
	if home != "" {
		msg["home"] = home
	}
	w.send("frank", suite.Fora, object{"create_community": msg})
	all := must(community.New(w.Client()).Communities(w.t.Context()))
	require.Len(w.t, all, 1)
	w.vars["town"] = all[0].DID
}

func stranger(i int) string { return fmt.Sprintf("did:example:%06d", i) }

func proposal(user, actions string) string {
	return `{"propose": {"community": "$town", "proposer": "$` + user + `", "actions": [` + actions + `]}}`
}

func vote(user string, id int) string {
	return fmt.Sprintf(`{"vote": {"community": "$town", "proposal": %d, "voter": "$%s", "choice": "yes"}}`, id, user)
}

// byMembers passes a proposal of the members, which will have the given id.
func (w world) byMembers(id int, actions string) {
	w.t.Helper()
	w.send("alice", suite.Fora, proposal("alice", actions))
	w.send("bob", suite.Fora, vote("bob", id))
}

func (w world) tourCommunities() {
	const fora = suite.Fora
	w.found("")
	w.send("alice", fora, proposal("alice", `{"admit": {"member": "$frank", "power": 1}}`))
	w.send("bob", fora, vote("bob", 1))
	w.send("carol", fora, vote("carol", 1))
	w.send("erin", fora, proposal("erin", `{"ban": {"member": "`+stranger(1)+`"}}, {"ban_content": {"content": "spam"}}`))
	w.send("erin", fora, w.signed(fora, proposal("alice", `{"set_rules": {"rules": ["Be kind"]}}`)))
	w.send("alice", fora, `{"withdraw": {"community": "$town", "proposal": 3}}`)

	// The payment fails until the account has coins, which leaves the proposal for anyone to execute.
	w.byMembers(4, `{"open_account": {}}`)
	var town struct{ Account string }
	require.NoError(w.t, json.Unmarshal(w.ask(fora, `{"community": {"community": "$town"}}`), &town))
	w.define(suite.CommunityAccount, town.Account)
	const pay = `{"execute": {"messages": [{"bank": {"send": {"to_address": "$dave_account", "amount": [{"denom": "ufora", "amount": "7"}]}}}]}}`
	w.byMembers(5, pay)
	w.Fund(town.Account, 100)
	w.send("frank", fora, `{"execute": {"community": "$town", "proposal": 5}}`)
	w.rehearse(fora, suite.CommunityAccount, pay)
	w.send(admin, fora, object{"update_config": object{"account_code_id": w.Store(suite.CommunityAccount)}})
	w.send("frank", fora, `{"upgrade_account": {"community": "$town"}}`)

	// This one stays a vote short.
	w.send("alice", fora, proposal("alice", `{"admit": {"member": "`+stranger(9)+`", "power": 2}}`))
	w.send("bob", fora, vote("bob", 6))
	w.tourRecall()
}

// tourRecall recalls the enforcer, and leaves her suspended, with a reinstatement open.
func (w world) tourRecall() {
	const about = `{"community": "$town", "proposer": "$%s", "authority": "#enforcer1"}`
	w.send("alice", suite.Fora, `{"recall": `+fmt.Sprintf(about, "alice")+`}`)
	w.send("bob", suite.Fora, vote("bob", 7))
	w.send("frank", suite.Fora, `{"catch_up": {"community": "$town"}}`)
	w.send("carol", suite.Fora, `{"reinstate": `+fmt.Sprintf(about, "carol")+`}`)
}

func (w world) tourPasskeys() {
	const part = suite.Passkeys
	ctx, api, passkey := w.t.Context(), passkeys.New(w.Client()), passkeytest.New()
	w.vars["grace"], w.vars["passkey"] = "did:fora:local-1:grace", passkey.CredentialID()
	started := must(api.StartRegistration(ctx, passkeytypes.RegisterStart{Username: new("grace")}))
	w.send("erin", part, passkey.Register(started).Msg())
	login := must(api.StartLogin(ctx, passkeytypes.QueryLoginStart{DID: w.vars["grace"]}))
	w.send("erin", part, passkeys.Login{Ticket: login.Ticket, Credential: passkey.Get(login.Options)}.Msg())
	started = must(api.StartRegistration(ctx, passkeytypes.RegisterStart{DID: new(w.vars["grace"])}))
	w.send("erin", part, passkeytest.New().Register(started).Msg())
	w.send(admin, part, `{"update_config": {"allow_origins": ["https://a.example"]}}`)
	w.send(admin, part, `{"claim_prefix": {"prefix": "kept"}}`)
}

func (w world) tourCredentials() {
	const part = suite.Credentials
	issue := func(n int) string {
		hash := sha256.Sum256(fmt.Append(nil, n))
		return fmt.Sprintf(`{"issue_verifiable_credential": {"issuer": "$alice", "credential_id": "urn:example:%d", "holder": "$bob",
			"types": ["VerifiableCredential"], "hash": "%s", "status": {"list": 0, "index": %[1]d}}}`, n, hex.EncodeToString(hash[:]))
	}
	w.send("alice", part, issue(1))
	w.send("erin", part, w.signed(part, issue(2)))
	w.send("alice", part, `{"revoke_verifiable_credential": {"issuer": "$alice", "credential_id": "urn:example:1", "reason": "superseded"}}`)
	w.send(admin, part, `{"update_config": {"max_mirror_age": 7200}}`)
}
