package peercmd_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/cmd/fora/internal/cli"
)

// theft moves a DID from the key a to 2 of 3 on the owner's device, while a thief rotates a on a copy of the genesis.
func theft(t *testing.T, owner, thief device, createFlags string) (did, lastGood string) {
	t.Helper()
	did = owner.ok(t, "create --key a "+createFlags)["did"].(string)
	owner.sendTo(t, thief, did)
	owner.ok(t, "add-key "+did+" b --role admin --sign-with a")
	owner.ok(t, "add-key "+did+" c --role admin --sign-with a")
	owner.ok(t, "add-rule "+did+` two --grant key_admin,rules_admin,se_admin --when {"roles":"admin","n":2} --sign-with a`)
	lastGood = owner.ok(t, "delete "+did+" administer --sign-with a")["delta"].(string)
	thief.ok(t, "rotate "+did+" mallory --sign-with a")
	return did, lastGood
}

func TestImportHoldsATheftBackUntilForced(t *testing.T) {
	owner, thief := devices(t, "a", "b", "c", "mallory")
	did, _ := theft(t, owner, thief, "")
	before := owner.ok(t, "resolve "+did)

	result := thief.sendTo(t, owner, did)
	require.Equal(t, cli.ExitFailure, result.Code)
	require.Contains(t, result.Stdout, "held: it would void the applied delta")
	require.Contains(t, result.Stdout, "is not enough for key_admin today")
	require.Contains(t, result.Stderr, "--force")
	require.Equal(t, before, owner.ok(t, "resolve "+did))
	require.Contains(t, shell.OK(t, owner.line("import deltas.json")...).Stdout, "held: ", "it is no news the second time, but is still reported")

	thief.into(t, "summary.json", "summary "+did)
	compared := owner.ok(t, "compare summary.json")
	require.Equal(t, false, compared["in_sync"])
	require.Len(t, compared["held_here"], 1)
	require.Empty(t, compared["only_there"])
	owner.into(t, "summary.json", "summary "+did)
	require.Equal(t, compared["held_here"], thief.ok(t, "compare summary.json")["held_there"])
	require.Len(t, owner.ok(t, "export "+did)["deltas"], 5)

	owner.into(t, "held.json", "export "+did+" --held")
	require.Contains(t, owner.fails(t, "sign held.json --sign-with a"), "is not enough")
	owner.ok(t, "import held.json --force")
	require.Equal(t, true, owner.ok(t, "can "+did+" key_admin mallory")["holds"])
}

func TestSignCollectsSignaturesAfterTheThresholdRose(t *testing.T) {
	owner, thief := devices(t, "a", "b", "c", "mallory")
	did, _ := theft(t, owner, thief, "")
	owner.ok(t, "delete "+did+" c --sign-to delta.json")
	require.Equal(t, "draft", owner.ok(t, "sign delta.json --sign-with a")["state"])
	require.Equal(t, "applied", owner.ok(t, "sign delta.json --sign-with b")["state"])
}

func TestRecoveryKeysOnTwoDevicesTakeADIDBack(t *testing.T) {
	owner, deceived := devices(t, "a", "b", "c", "d", "mallory", "r1", "r2", "r3")
	did, lastGood := theft(t, owner, deceived, "--recovery r1 --recovery r2 --recovery r3 --recovery-threshold 2")
	owner.sendTo(t, deceived, did)
	require.Equal(t, true, deceived.ok(t, "can "+did+" key_admin mallory")["holds"])

	checkpoint := "checkpoint " + did + " --keep " + lastGood + " --delete a --add-key d --sign-with r1"
	require.Contains(t, owner.fails(t, checkpoint), "needs the signatures of 2 recovery keys")
	require.Equal(t, "draft", owner.ok(t, checkpoint+" --sign-to checkpoint.json")["state"])
	require.Contains(t, deceived.fails(t, "sign checkpoint.json --sign-with mallory"), "only recovery keys sign a checkpoint")
	require.Len(t, deceived.ok(t, "sign checkpoint.json")["document_after"].(map[string]any)["publicKey"], 3)
	require.Equal(t, "applied", deceived.ok(t, "sign checkpoint.json --sign-with r3")["state"])
	owner.ok(t, "import checkpoint.json")

	for _, d := range []device{owner, deceived} {
		require.Equal(t, true, d.ok(t, "can "+did+" key_admin b d")["holds"])
		require.Contains(t, d.fails(t, "can "+did+" key_admin mallory"), "is not a key of")
		require.Contains(t, d.ok(t, "resolve "+did)["didDocumentMetadata"], "checkpoint")
	}
}

func TestConcurrentCheckpointsAreReportedUntilOneChooses(t *testing.T) {
	laptop, phone := devices(t, "a", "b", "c", "r")
	did := laptop.ok(t, "create --key a --recovery r")["did"].(string)
	laptop.sendTo(t, phone, did)
	chosen := laptop.ok(t, "checkpoint "+did+" --add-key b --sign-with r")["delta"].(string)
	phone.ok(t, "checkpoint "+did+" --add-key c --sign-with r")
	require.Contains(t, phone.sendTo(t, laptop, did).Stderr, "none of them stands")
	require.Contains(t, laptop.fails(t, "can "+did+" sign b"), "are concurrent")
	require.Contains(t, laptop.fails(t, "checkpoint "+did+" --sign-with r"), "Choose with --keep")

	laptop.ok(t, "checkpoint "+did+" --keep "+chosen+" --sign-with r")
	require.Zero(t, laptop.sendTo(t, phone, did).Code)
	require.Equal(t, true, phone.ok(t, "can "+did+" key_admin b")["holds"])
	require.Contains(t, phone.fails(t, "can "+did+" key_admin c"), "is not a key of")
}

func TestMistakesWithRecoveryKeysAreNamed(t *testing.T) {
	laptop, _ := devices(t, "a", "b", "r")
	require.Contains(t, shell.OK(t, laptop.line("create --key a")...).Stderr, "no recovery key")
	require.Empty(t, shell.OK(t, laptop.line("create --key a --recovery r")...).Stderr)
	require.Empty(t, shell.OK(t, laptop.line("create --key a --method 2")...).Stderr)
	dids := strings.NewReplacer(
		"PLAIN", laptop.ok(t, "create --key a")["did"].(string), "DID", laptop.ok(t, "create --key a --recovery r")["did"].(string))
	require.NoError(t, os.WriteFile("fragment.json", []byte(`{"checkpoint": {}}`), 0o600))
	for words, want := range map[string]string{
		"create --key a --recovery a":                        "both a --key and a --recovery key",
		"create --key a --recovery r --recovery r":           "given twice",
		"create --key a --recovery r --recovery-threshold 2": "number of --recovery keys, 1",
		"create --key a --recovery-threshold 2":              "number of --recovery keys, 0",
		"create --key a --recovery r --method 4":             "only a did:peer:1",
		"create fragment.json --sign-with a --recovery r":    `its "recovery" section`,
		"checkpoint PLAIN --sign-with a":                     "names no recovery keys",
		"checkpoint DID --sign-with a":                       "only recovery keys sign",
		"checkpoint DID --keep x --sign-with r":              `has no delta "x"`,
		"checkpoint DID --delete b --sign-with r":            "--delete b",
		"checkpoint DID --delete r --sign-with r":            "is a recovery key",
		"checkpoint DID --role edge --sign-with r":           "none is given",
		"checkpoint DID --add-key b --add-key b --sign-to -": "appears twice",
		"change DID fragment.json --sign-with r":             "fora peer checkpoint",
		"delete DID r --sign-with a":                         "is a recovery key",
		"add-key DID r --sign-with a":                        "is a recovery key",
		"add-key DID b --sign-with r":                        "is a recovery key",
	} {
		require.Contains(t, laptop.fails(t, dids.Replace(words)), want, words)
	}
	require.Len(t, laptop.ok(t, dids.Replace("history DID"))["deltas"], 1)
}
