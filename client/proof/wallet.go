package proof

import (
	"context"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did/keys"
)

// WalletLink asks that a wallet become an assertionMethod of a DID.
type WalletLink struct {
	DID    string
	Wallet keys.Wallet
	// Challenge is what WalletChallenge returned, and Signature the wallet's signature of it.
	Challenge string
	Signature keys.Signature
	// MethodID is the new method's id. With none it is the first free #wallet-<n>.
	MethodID string
}

// WalletChallenge returns the sentence that a wallet must sign, within the next 1,200 blocks, to be
// linked to a DID.
func WalletChallenge(ctx context.Context, c *client.Client, did string, wallet keys.Wallet) (string, error) {
	pinned, err := c.Pinned(ctx)
	if err != nil {
		return "", err
	}
	return wallet.Challenge(did, pinned.Height()), nil
}

// LinkWallet links a wallet. The client must be one that may update the DID.
func LinkWallet(ctx context.Context, c *client.Client, link WalletLink) (*client.TxResult, error) {
	if err := link.Signature.Check(); err != nil {
		return nil, err
	}
	return c.Contract(client.DIDRegistry).For(link.DID).Execute(ctx, didregistry.ExecuteMsg{
		LinkExternalWallet: &didregistry.LinkExternalWallet{
			DID:                  link.DID,
			WalletType:           didregistry.WalletType(link.Wallet.Type),
			ChainID:              link.Wallet.ChainID,
			WalletAddress:        link.Wallet.Address,
			Challenge:            link.Challenge,
			OwnershipProof:       registrySignature(link.Signature),
			VerificationMethodID: unlessZero(link.MethodID),
		},
	})
}

// UnlinkWallet removes a linked wallet's method, which frees the wallet.
func UnlinkWallet(ctx context.Context, c *client.Client, did, methodID string) (*client.TxResult, error) {
	return c.Contract(client.DIDRegistry).For(did).Execute(ctx, didregistry.ExecuteMsg{
		UnlinkExternalWallet: &didregistry.ExecuteUnlinkExternalWallet{DID: did, MethodID: methodID},
	})
}

// LinkedTo returns the DID and the method through which a wallet is linked, or "" if it is free.
func LinkedTo(ctx context.Context, c *client.Client, wallet keys.Wallet) (did, methodID string, err error) {
	answer, err := registry(c).GetWalletLink(ctx, didregistry.QueryGetWalletLink{
		WalletType: didregistry.WalletType(wallet.Type), ChainID: wallet.ChainID, WalletAddress: wallet.Address,
	})
	if err != nil || answer.DID == nil || answer.MethodID == nil {
		return "", "", err
	}
	return *answer.DID, *answer.MethodID, nil
}
