package vprcmd

const (
	exampleSession  = "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
	exampleQuestion = "--authority-id did:fora:local-1:alice --entity-id did:fora:local-1:bob --action issue --resource 1"
)

// examples holds the arguments of each command's example.
//
//nolint:gosec // credential schemas are no secrets
var examples = map[string]string{
	"create-trust-registry":             "--did did:fora:local-1:alice --language en --doc-url https://example.org/rules.pdf --doc-file rules.pdf --from alice",
	"add-governance-framework-document": "--tr-id 1 --version 2 --doc-language pt-BR --doc-url https://example.org/regras.pdf --doc-file regras.pdf --from alice",
	"increase-active-version":           "--id 1 --from alice",
	"update-trust-registry":             "--id 1 --did did:fora:local-1:alice --aka https://example.org --from alice",
	"archive-trust-registry":            "--id 1 --archive true --from alice",

	"create-credential-schema":  "--tr-id 1 --json-schema schema.json --issuer-perm-management-mode ECOSYSTEM --verifier-perm-management-mode OPEN --from alice",
	"update-credential-schema":  "--id 1 --issuer-validation-validity-period 365 --from alice",
	"archive-credential-schema": "--id 1 --archive true --from alice",

	"create-root-permission":              "--schema-id 1 --did did:fora:local-1:alice --validation-fees 100 --from alice",
	"create-permission":                   "--schema-id 1 --type VERIFIER --did did:fora:local-1:carol --from carol",
	"start-permission-vp":                 "--type ISSUER --validator-perm-id 1 --country FR --did did:fora:local-1:bob --from bob",
	"renew-permission-vp":                 "--id 2 --from bob",
	"set-permission-vp-to-validated":      "--id 2 --validation-fees 2 --verification-fees 1 --from alice",
	"request-permission-vp-termination":   "--id 4 --from dave",
	"confirm-permission-vp-termination":   "--id 4 --from bob",
	"cancel-permission-vp-last-request":   "--id 2 --from bob",
	"release-validator-deposit":           "--id 6 --from bob",
	"extend-permission":                   "--id 5 --effective-until 2060-01-01 --from alice",
	"revoke-permission":                   "--id 2 --from alice",
	"create-or-update-permission-session": "--id " + exampleSession + " --issuer-perm-id 2 --agent-perm-id 5 --wallet-agent-perm-id 5 --from bob",

	"add-did":    "--did did:web:example.org --years 2 --from alice",
	"renew-did":  "--did did:web:example.org --from alice",
	"remove-did": "--did did:web:example.org --from alice",
	"touch-did":  "--did did:web:example.org --from alice",

	"reclaim-trust-deposit-interests": "--from alice",
	"reclaim-trust-deposit":           "--claimed 5000000 --dry-run --from alice",
	"fund-yield":                      "--amount 1000000 --from alice",
	"update-params":                   "--params trust_deposit_rate=0.25 --params did_directory_trust_deposit=2 --from admin",
	"propose-admin":                   "--admin ADDRESS --from admin",
	"accept-admin":                    "--from successor",

	"get-trust-registry":        "1 --active-gf-only true",
	"list-trust-registries":     "--modified-after 2030-01-01",
	"get-credential-schema":     "1",
	"list-credential-schemas":   "--tr-id 1",
	"render-json-schema":        "1",
	"get-permission":            "2",
	"list-schema-permissions":   "--schema-id 1 --validator-perm-id 1",
	"find-permissions-with-did": "--did did:fora:local-1:bob --type ISSUER --schema-id 1",
	"find-valid-permissions":    "--did did:fora:local-1:bob --type ISSUER --schema-id 1",
	"find-beneficiaries":        "--issuer-perm-id 2",
	"get-permission-session":    exampleSession,
	"get-did":                   "did:web:example.org",
	"list-dids":                 "--expired true",
	"get-trust-deposit":         "alice",
	"params":                    "--module td",
	"tree":                      "1",
	"authorization":             exampleQuestion + " --time 2030-01-31T12:00:00Z",
	"recognition":               exampleQuestion,
}
