package vpr_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/suite"
)

const release = "release_validator_deposit"

func TestARevokedGrantorFreesItsDepositForAPermissionThatNeverExpires(t *testing.T) {
	w := newWorld(t)
	w.RunRelease(suite.VPR, "0.1.0")
	w.send("alice", "create_trust_registry", aRegistry)
	w.send("alice", "create_credential_schema", aSchema.and(with{"issuer_perm_management_mode": "GRANTOR"}))
	w.send("alice", "create_root_permission", aRoot)
	w.accredit("alice", root, "bob", "ISSUER_GRANTOR", with{"validation_fees": 1000})
	w.accredit("bob", issuerGrantor, "carol", "ISSUER", nil)
	w.send("alice", "revoke_permission", id(issuerGrantor))
	for _, method := range []string{"revoke_permission", request} {
		require.Contains(t, w.try("bob", method, id(issuer)), "unauthorized")
	}

	w.Upgrade(suite.VPR)
	for _, stranger := range []string{"alice", "carol", "dave"} {
		require.Contains(t, w.try(stranger, release, id(issuer)), "unauthorized")
	}
	w.moves(changes{"bob": {claimable: 200 * unit}}, func() { w.send("bob", release, id(issuer)) })
	require.Contains(t, w.try("bob", release, id(issuer)), "no deposit locked")
	require.Equal(t, []uint64{issuer}, w.ids("find_valid_permissions", with{"schema_id": 1, "type": "ISSUER", "did": didOf("carol")}))
	w.moves(changes{"carol": {claimable: 200 * unit}}, func() { w.send("carol", "revoke_permission", id(issuer)) })
}

func TestAValidatorFreesItsDepositOnlyAfterItsOwnPermissionHasEnded(t *testing.T) {
	w := newEcosystem(t)
	require.Contains(t, w.try("bob", release, id(issuer)), "neither revoked nor terminated")

	// A renewal that nobody can grant any more would keep even an expiring permission from ending.
	w.send("carol", "renew_permission_vp", id(issuer))
	w.send("bob", request, id(issuerGrantor))
	w.moves(changes{"bob": {claimable: 200 * unit}}, func() { w.send("bob", release, id(issuer)) })
	w.moves(changes{"carol": {wallet: 1000 * unit, claimable: 200 * unit}}, func() { w.send("carol", "cancel_permission_vp_last_request", id(issuer)) })
}

func TestADepositThatAValidatorForfeitedStaysLocked(t *testing.T) {
	w := newEcosystem(t)
	holder := w.accredit("carol", issuer, "frank", "HOLDER", nil)
	w.send("frank", request, id(holder))
	w.Advance(8 * day)
	w.send("frank", confirm, id(holder))
	w.send("carol", "revoke_permission", id(issuer))
	require.Contains(t, w.try("carol", release, id(holder)), "has been terminated")
}

func TestAValidatorCannotFreeItsDepositInPlaceOfConfirmingATermination(t *testing.T) {
	w := newEcosystem(t)
	holder := w.accredit("carol", issuer, "frank", "HOLDER", nil)
	w.send("frank", request, id(holder))
	w.send("carol", "revoke_permission", id(issuer))
	require.Contains(t, w.try("carol", release, id(holder)), "use confirm_permission_vp_termination")
	w.send("carol", confirm, id(holder))
	require.Contains(t, w.try("alice", release, id(root)), "no validator has a deposit for it")
}
