package vprcmd

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/cli/clitest"
	"github.com/fora/fora/internal/vectors"
)

const schemaFile = "{\n  \"title\": \"Café\",\n  \"type\": \"object\"\n}\n"

type shell struct {
	*chaintest.Chain
	clitest.Shell
	t *testing.T
}

// newShell starts in a folder with the files that the examples name.
func newShell(t *testing.T) shell {
	t.Helper()
	c := chaintest.New(t, chaintest.Parts(suite.Registry, suite.VPR))
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{"rules.pdf": "rules\r\n", "regras.pdf": "regras", "schema.json": schemaFile} {
		require.NoError(t, os.WriteFile(name, []byte(content), 0o600))
	}
	signer := func(name string) client.Signer { return chaintest.Key(name) }
	return shell{c, clitest.Shell{Clients: []*client.Client{c.Client()}, Signer: signer, Groups: []cli.NewCommand{New}}, t}
}

func words(line string) []string { return strings.Fields("vpr " + line) }

func (s shell) ok(line string) clitest.Result { s.t.Helper(); return s.OK(s.t, words(line)...) }
func (s shell) fails(line string) string      { s.t.Helper(); return s.Fails(s.t, words(line)...) }

func (s shell) json(line string) map[string]any { s.t.Helper(); return s.JSON(s.t, words(line)...) }

func example(name string) string { return name + " " + examples[name] }

func TestEveryCommandRunsAsItsExampleSays(t *testing.T) {
	checkout := vectors.Checkout(t)
	s := newShell(t)
	_, err := didclient.New(s.As("alice")).Create(t.Context(), didclient.Creation{Name: "alice"})
	require.NoError(t, err)
	_, err = s.Admin(suite.VPR, map[string]any{"propose_admin": map[string]any{"admin": s.Address("admin")}})
	require.NoError(t, err)
	s.Fund(s.Address("admin"), 1)
	s.Fund(s.Address("successor"), 1)

	ran := map[string]bool{}
	run := func(names ...string) {
		for _, name := range names {
			line := strings.NewReplacer("ADDRESS", s.Address("successor"), "deposit alice", "deposit "+s.Address("alice")).Replace(example(name))
			require.NotEmpty(t, s.ok(line).Stdout, line)
			ran[name] = true
		}
	}
	run("create-trust-registry", "add-governance-framework-document")
	s.ok("add-governance-framework-document --id 1 --version 2 --doc-language en --doc-url https://a.example --doc-digest-sri rules.pdf --from alice")
	run("increase-active-version", "update-trust-registry", "create-credential-schema", "create-root-permission", "start-permission-vp")
	run("set-permission-vp-to-validated", "create-permission")
	s.ok("start-permission-vp --type HOLDER --validator-perm-id 2 --country FR --from dave")
	s.ok("set-permission-vp-to-validated 4 --from bob")
	s.ok("start-permission-vp --type 1 --validator-perm-id 1 --country FR --from erin")
	s.ok("set-permission-vp-to-validated 5 --effective-until 2059-01-01 --from alice")
	run("request-permission-vp-termination", "confirm-permission-vp-termination", "create-or-update-permission-session", "renew-permission-vp", "cancel-permission-vp-last-request",
		"extend-permission", "update-credential-schema", "add-did", "renew-did", "touch-did", "fund-yield", "reclaim-trust-deposit-interests")
	for _, cmd := range New(&cli.App{}).Commands() {
		if cmd.GroupID == "read" {
			run(cmd.Name())
		}
	}
	s.ok("accept-admin --from admin")
	s.ok("start-permission-vp --type HOLDER --validator-perm-id 2 --country FR --from erin")
	s.ok("set-permission-vp-to-validated 6 --from bob")
	run("revoke-permission", "release-validator-deposit", "remove-did", "reclaim-trust-deposit", "archive-credential-schema",
		"archive-trust-registry", "update-params", "propose-admin", "accept-admin")

	manual, err := os.ReadFile(filepath.Join(checkout, "docs", "vpr.md"))
	require.NoError(t, err)
	for _, cmd := range New(&cli.App{}).Commands() {
		require.True(t, ran[cmd.Name()], "%s was not run", cmd.Name())
		require.Regexp(t, "[` ]"+cmd.Name()+"[` ]", string(manual), "docs/vpr.md lacks it")
	}
}

func TestAMethodSaysWhatItCostsAndADryRunSendsNothing(t *testing.T) {
	s := newShell(t)
	height := s.Height()
	require.Equal(t, "This costs 10000000 ufora and gas: 10000000 is locked in the sender's trust deposit.\n", s.ok(example("add-did")+" --dry-run").Stdout)
	require.Equal(t, height, s.Height())
	require.Contains(t, s.ok(example("add-did")).Stderr, "This costs 10000000 ufora")
	s.ok(example("remove-did"))
	require.Equal(t, "This costs only gas: 2000000 is paid out to the sender; 3000000 is burnt.\n", s.ok(example("reclaim-trust-deposit")).Stdout)

	created := s.json(example("create-trust-registry"))
	require.Equal(t, "1", created["id"])
	require.Subset(t, created["cost"], map[string]any{"deposit": "10000000", "from_claimable": "10000000"})
	require.NotEmpty(t, created["tx_hash"])
}

func TestAFileStandsInForItsDigestByteForByte(t *testing.T) {
	s := newShell(t)
	s.ok(example("create-trust-registry"))
	require.Contains(t, s.ok("get-trust-registry 1").Stdout, vpr.Digest([]byte("rules\r\n")))
}

func TestASchemaReadsTheSameHoweverItWasSaved(t *testing.T) {
	s := newShell(t)
	s.ok(example("create-trust-registry"))
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(schemaFile, "\n", "\r\n"))
	require.NoError(t, err)
	for _, saved := range []string{schemaFile, "\ufeff" + schemaFile, utf16} {
		require.NoError(t, os.WriteFile("schema.json", []byte(saved), 0o600))
		id, _ := s.json(example("create-credential-schema"))["id"].(string)
		require.Equal(t, map[string]any{"$id": "vpr:fora:local-1/cs/v1/js/" + id, "title": "Café", "type": "object"}, s.json("render-json-schema "+id))
	}
	for saved, says := range map[string]string{"{\n  \"type\": object\n}": "line 2", `{"required": ["a", "a"]}`: "schema.json: it is not a valid JSON Schema"} {
		require.NoError(t, os.WriteFile("schema.json", []byte(saved), 0o600))
		require.Contains(t, s.fails(example("create-credential-schema")), says)
	}
}

func TestASwitchTakesItsValueInEitherForm(t *testing.T) {
	s := newShell(t)
	s.ok(example("create-trust-registry"))
	for _, form := range []string{"--archive", "--archive false", "--archive true", "--archive=false"} {
		s.ok("archive-trust-registry --id 1 " + form + " --from alice") // the contract refuses one that changes nothing
	}
	require.Contains(t, s.ok("list-trust-registries").Stdout, "  -\n")
}

func TestAMistakeOnTheCommandLineIsNamed(t *testing.T) {
	s := newShell(t)
	for line, says := range map[string]string{
		"create-trust-registry --did did:a:b --from alice":           "give --doc-digest-sri or --doc-file, --doc-url, --language",
		example("create-trust-registry") + " --doc-digest-sri x":     "not both",
		example("create-trust-registry") + " --language de":          "given twice",
		"set-permission-vp-to-validated 1 --vp-summary-digest-sri x": "neither a digest",
		"revoke-permission --id two --from alice":                    `invalid id: expected a whole number of at most 64 bits, not "two"`,
		"revoke-permission 1 2 --from alice":                         `unexpected argument "2"`,
		"revoke-permission 1 --from alice":                           "not found: there is no permission 1",
		"list-dids --expired true --over-grace false":                "say which flag is false",
		"fund-yield --from alice":                                    "give --amount",
		"get-permission 7":                                           "not found: there is no permission 7",
		"tree 7":                                                     "there is no credential schema",
	} {
		require.Contains(t, s.fails(line), says)
	}
}

func TestTheTreeShowsEachPermissionUnderItsValidator(t *testing.T) {
	s := newShell(t)
	for _, name := range []string{
		"create-trust-registry", "create-credential-schema", "create-root-permission", "start-permission-vp",
		"set-permission-vp-to-validated", "create-permission",
	} {
		s.ok(example(name))
	}
	s.ok("start-permission-vp --type HOLDER --validator-perm-id 2 --country FR --did did:a:dave --from dave")
	s.ok("revoke-permission 3 --from alice")
	require.Equal(t, `Credential schema 1 of trust registry 1 (issuers: ECOSYSTEM, verifiers: OPEN)
└── 1 ECOSYSTEM did:fora:local-1:alice (valid, validation fee 100)
    ├── 2 ISSUER did:fora:local-1:bob (valid, validation fee 2, verification fee 1)
    │   └── 4 HOLDER did:a:dave (pending, FR)
    └── 3 VERIFIER did:fora:local-1:carol (revoked)
`, s.ok("tree vpr:fora:local-1/cs/v1/js/1").Stdout)
	require.Equal(t, []any{true, false}, []any{s.json("tree 1 --limit 4")["complete"], s.json("tree 1 --limit 3")["complete"]})
}
