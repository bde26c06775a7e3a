package release_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// snippet returns a block of code in a language on a page of the docs, counting from 0.
func snippet(t *testing.T, page, language string, index int) string {
	t.Helper()
	matches := regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(read(t, "docs/"+page), -1)
	require.Greater(t, len(matches), index, "docs/%s has too little %s", page, language)
	return matches[index][1]
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(root, path))
	require.NoError(t, err)
	return string(data)
}

// project writes files to a folder outside the repository.
func project(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func TestTheGoOfTheDocsCompilesInAnotherModule(t *testing.T) {
	const module = "github.com/fora/fora"
	copied := regexp.MustCompile(`(?m)^(go|replace) .*\n`).FindAllString(read(t, "go.mod"), -1)
	dir := project(t, map[string]string{
		"go.mod": fmt.Sprintf("module example.com/outside\n%srequire %s v0.0.0\nreplace %[2]s => %q\n",
			strings.Join(copied, ""), module, must(filepath.Abs(root))),
		"go.sum": read(t, "go.sum"),
		"outside.go": fmt.Sprintf(`package outside
			import ("context"; "fmt"; "time"; "%s/client"; didclient "%[1]s/client/did"; "%[1]s/did")
			func Read(ctx context.Context) error {
				%s
				return err
			}
			func Write(ctx context.Context) (*did.Resolution, error) {
				%s
				return resolution, err
			}`, module, snippet(t, "dids.md", "go", 0), snippet(t, "dids.md", "go", 1)),
		"outside_test.go": fmt.Sprintf(`package outside
			import ("testing"; didclient "%s/client/did"; "%[1]s/interchaintest")
			%s`, module, snippet(t, "testnets.md", "go", 0)),
	})
	run(t, dir, "go", "vet", "-mod=mod", ".")
}

func TestTheRustOfTheDocsCompilesOutsideTheWorkspace(t *testing.T) {
	workspace := must(filepath.Abs(filepath.Join(root, "contracts")))
	dependencies := ""
	for _, name := range []string{"fora-common", "fora-did", "fora-outpost"} {
		dependencies += fmt.Sprintf("%s = { path = %q }\n", name, filepath.Join(workspace, "packages", name))
	}
	dir := project(t, map[string]string{
		"Cargo.toml": `package = { name = "outside", version = "0.1.0", edition = "2021" }
			lib = { path = "lib.rs", crate-type = ["cdylib"] }
			profile.dev.debug = false
			[dependencies]
			cosmwasm-std = "2.2"
			serde_json = "1"
			` + dependencies,
		// With the workspace's versions and target folder, little has to be compiled again.
		"Cargo.lock": read(t, "contracts/Cargo.lock"),
		"lib.rs": `use cosmwasm_std::{Response, StdResult};
			use fora_did::write::{Apply, Operation, WriteMsg};
			pub fn write(outpost: String, did: String, service: serde_json::Value) -> StdResult<Response> {
				Ok({` + snippet(t, "ibc.md", "rust", 0) + `})
			}
			pub fn called_back(callback: fora_outpost::DidCallback) -> Response {
				Response::new().add_attribute("did", callback.did)
			}`,
	})
	run(t, dir, "cargo", "check", "--quiet", "--target-dir", filepath.Join(workspace, "target"))
}
