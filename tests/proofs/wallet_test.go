package proofs_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did/keys"
)

func linkAt(height int64, subject string, wallet keys.Wallet, key *keys.Private) proof.WalletLink {
	challenge := wallet.Challenge(subject, height)
	return proof.WalletLink{DID: subject, Wallet: wallet, Challenge: challenge, Signature: must(wallet.Sign(key, []byte(challenge)))}
}

func (w world) link(c *client.Client, link proof.WalletLink) error {
	_, err := proof.LinkWallet(w.t.Context(), c, link)
	return err
}

// linkNow links a wallet from alice's account.
func (w world) linkNow(subject string, wallet keys.Wallet, key *keys.Private) error {
	return w.link(w.As("alice"), linkAt(w.Height(), subject, wallet, key))
}

func (w world) linkedTo(wallet keys.Wallet) string {
	w.t.Helper()
	_, method, err := proof.LinkedTo(w.t.Context(), w.Client(), wallet)
	require.NoError(w.t, err)
	return method
}

func TestALinkedWalletAssertsAndUpdatesOnlyOnceItsOwnerSaysSo(t *testing.T) {
	w, key := newWorld(t), newKey(keys.Secp256k1)
	for methodType, wallet := range map[string]keys.Wallet{
		"EcdsaSecp256k1RecoveryMethod2020": ethereumWallet(key), "Secp256k1VerificationKey2018": cosmosWallet(key),
	} {
		subject := w.create(string(wallet.Type), object{})
		method := subject + "#wallet-1"
		require.NoError(t, w.linkNow(subject, wallet, key))
		require.Equal(t, method, w.linkedTo(wallet))
		require.Contains(t, w.document(subject)["verificationMethod"],
			object{"id": "#wallet-1", "type": methodType, "controller": subject, "blockchainAccountId": wallet.AccountID()})
		message := []byte("hello")
		require.Equal(t, method, w.verify(proof.Claim{DID: subject, Message: message, Signature: must(wallet.Sign(key, message))}).MethodID)

		require.ErrorContains(t, w.write(subject, method, proof.AsWallet(wallet, key), 1), "capabilityInvocation")
		must(didclient.New(w.As("alice")).Set(t.Context(), subject, "/capabilityInvocation/-", "#wallet-1"))
		must(w.by(key).Set(t.Context(), subject, "/note", 1))

		_, err := proof.UnlinkWallet(t.Context(), w.As("bob"), subject, method)
		require.ErrorContains(t, err, "capabilityInvocation")
		must(proof.UnlinkWallet(t.Context(), w.As("alice"), subject, method))
		require.Empty(t, w.linkedTo(wallet))
		require.ErrorContains(t, w.write(subject, method, proof.AsWallet(wallet, key), 2), "no such method")
	}
}

func TestLinkingNeedsBothTheWalletAndTheDID(t *testing.T) {
	w, key, thief := newWorld(t), newKey(keys.Secp256k1), newKey(keys.Secp256k1)
	subject, other := w.create("alice", object{}), w.create("other", object{})
	for _, walletOf := range []func(*keys.Private) keys.Wallet{ethereumWallet, cosmosWallet} {
		good := linkAt(w.Height(), subject, walletOf(key), key)
		require.ErrorContains(t, w.link(w.As("bob"), good), "capabilityInvocation")

		forged, moved := good, good
		forged.Signature = must(walletOf(thief).Sign(thief, []byte(good.Challenge)))
		require.ErrorContains(t, w.link(w.As("alice"), forged), "signature")
		moved.DID = other
		require.ErrorContains(t, w.link(w.As("alice"), moved), "the challenge is")
		require.Empty(t, w.linkedTo(good.Wallet))
		require.NoError(t, w.link(w.As("alice"), good))
	}
}

func TestAChallengeLastsFor1200Blocks(t *testing.T) {
	w, key := newWorld(t), newKey(keys.Secp256k1)
	subject := w.create("alice", object{})
	for w.Height() <= 1200 {
		w.Advance(time.Second)
	}
	linkAged := func(blocks int64) error {
		return w.link(w.As("alice").WithGas(1_000_000), linkAt(w.Height()+1-blocks, subject, ethereumWallet(key), key))
	}
	require.ErrorContains(t, linkAged(-1), "not among the last 1200")
	require.ErrorContains(t, linkAged(1201), "not among the last 1200")
	require.NoError(t, linkAged(1200))
}

func TestOneWalletInAnySpellingIsLinkedOnceUntilItIsFreed(t *testing.T) {
	w, key := newWorld(t), newKey(keys.Secp256k1)
	wallet := ethereumWallet(key)
	// As a hardware wallet signs: the address as the page gave it, and a last byte of 0 or 1.
	spelt := func(subject, chainID, address string) proof.WalletLink {
		link := proof.WalletLink{DID: subject, Wallet: keys.Wallet{Type: keys.Ethereum, ChainID: chainID, Address: address}}
		link.Challenge = link.Wallet.Challenge(subject, w.Height())
		signature := must(wallet.Sign(key, []byte(link.Challenge))).EIP191
		link.Signature.EIP191 = signature[:130] + map[string]string{"1b": "00", "1c": "01"}[signature[130:]]
		return link
	}
	lower, upper := strings.ToLower(wallet.Address), "0x"+strings.ToUpper(wallet.Address[2:])
	owner, rival := didclient.New(w.As("alice")), w.create("rival", object{})
	for name, free := range map[string]func(subject string) (*didclient.Written, error){
		"removed":     func(s string) (*didclient.Written, error) { return owner.RemoveMethod(t.Context(), s, "#wallet-1") },
		"deactivated": func(s string) (*didclient.Written, error) { return owner.Deactivate(t.Context(), s) },
		"overwritten": func(s string) (*didclient.Written, error) {
			return owner.Set(t.Context(), s, "/verificationMethod/#wallet-1", key.Method("#wallet-1", ""))
		},
	} {
		subject := w.create(name, object{})
		require.NoError(t, w.link(w.As("alice"), spelt(subject, "1", lower)), name)
		require.Equal(t, subject+"#wallet-1", w.linkedTo(wallet))
		for _, again := range []proof.WalletLink{spelt(rival, "1", upper), spelt(rival, "137", wallet.Address), spelt(subject, "1", upper)} {
			require.ErrorContains(t, w.link(w.As("alice"), again), "is linked to "+subject)
		}
		must(free(subject))
		require.Empty(t, w.linkedTo(wallet), name)
	}
}

func TestNamingAWalletInADocumentNeitherLinksNorFreesIt(t *testing.T) {
	w, key := newWorld(t), newKey(keys.Secp256k1)
	wallet := ethereumWallet(key)
	claimed := object{"id": "#wallet-1", "type": "EcdsaSecp256k1RecoveryMethod2020", "blockchainAccountId": wallet.AccountID()}
	squatter := w.create("squatter", object{"verificationMethod": list{claimed}})
	require.Empty(t, w.linkedTo(wallet))

	subject := w.create("alice", object{})
	require.NoError(t, w.linkNow(subject, wallet, key))
	must(didclient.New(w.As("alice")).RemoveMethod(t.Context(), squatter, "#wallet-1"))
	require.Equal(t, subject+"#wallet-1", w.linkedTo(wallet))
}

func TestAWalletFreesItselfFromADIDThatItCannotWrite(t *testing.T) {
	w := newWorld(t)
	delegate := newKey(keys.Ed25519)
	for name, walletOf := range map[string]func(*keys.Private) keys.Wallet{"ethereum": ethereumWallet, "cosmos": cosmosWallet} {
		for _, guarded := range []bool{false, true} {
			key, stranger := newKey(keys.Secp256k1), newKey(keys.Secp256k1)
			wallet, subject := walletOf(key), w.create(fmt.Sprint(name, guarded), object{})
			require.NoError(t, w.linkNow(subject, wallet, key))
			if guarded {
				owner := didclient.New(w.As("alice"))
				must(owner.Set(t.Context(), subject, "/capabilityInvocation", list{"#creator", "#wallet-1", wallet.DID()}))
				must(owner.Set(t.Context(), subject, "/capabilityDelegation", list{delegate.DID()}))
			}
			unlink := func(key *keys.Private) error {
				message := object{"unlink_external_wallet": object{"did": subject, "method_id": "#wallet-1"}}
				request := w.request(subject, walletOf(key).DID()+"#blockchainAccountId", message)
				return w.submit(w.signed(request, proof.AsWallet(walletOf(key), key)))
			}
			before := w.document(subject)
			require.ErrorContains(t, unlink(stranger), "unauthorized")
			require.NoError(t, unlink(key))
			require.Empty(t, w.linkedTo(wallet))
			require.Equal(t, before, w.document(subject))

			next := w.create(fmt.Sprint(name, guarded, "-next"), object{})
			require.NoError(t, w.linkNow(next, wallet, key))
			require.ErrorContains(t, unlink(key), "is not linked to "+subject)
			require.Equal(t, next+"#wallet-1", w.linkedTo(wallet))
		}
	}
}

func TestAnInvokerGetsNoDelegationThroughAWallet(t *testing.T) {
	w, invoker, delegate, key := newWorld(t), newKey(keys.Ed25519), newKey(keys.Ed25519), newKey(keys.Secp256k1)
	subject := w.create("alice", object{
		"capabilityInvocation": list{invoker.Method("#key", "")},
		"capabilityDelegation": list{delegate.DID(), "#wallet-1"},
	})
	byInvoker, link := proof.With(w.As(payer), invoker), linkAt(w.Height(), subject, ethereumWallet(key), key)
	link.MethodID = "#wallet-1"
	require.ErrorContains(t, w.link(byInvoker, link), "needs an unused id")
	link.MethodID = ""
	require.NoError(t, w.link(byInvoker, link))
	require.Equal(t, subject+"#wallet-2", w.linkedTo(link.Wallet))

	_, err := w.by(invoker).Set(t.Context(), subject, "/capabilityDelegation/-", "#wallet-2")
	require.ErrorContains(t, err, "capabilityDelegation")
	must(w.by(delegate).Set(t.Context(), subject, "/capabilityDelegation/-", "#wallet-2"))
	_, err = proof.UnlinkWallet(t.Context(), byInvoker, subject, "#wallet-2")
	require.ErrorContains(t, err, "capabilityDelegation")
}

func TestTheAdminCanMakeAVaultAConditionOfLinking(t *testing.T) {
	w, key := newWorld(t), newKey(keys.Secp256k1)
	must(w.Admin(suite.Registry, didregistry.ExecuteMsg{UpdateConfig: &didregistry.ExecuteUpdateConfig{WalletNeedsVault: new(true)}}))
	require.ErrorContains(t, w.linkNow(w.create("bare", object{}), cosmosWallet(key), key), "CredentialVault")
	vault := object{"id": "#vault", "type": "CredentialVault", "serviceEndpoint": "https://vault.example"}
	require.NoError(t, w.linkNow(w.create("kept", object{"service": list{vault}}), cosmosWallet(key), key))
}
