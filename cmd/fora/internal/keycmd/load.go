package keycmd

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"github.com/fora/fora/client"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
)

const passphraseVariable = "FORA_PASSPHRASE" //nolint:gosec // the variable's name

func store() (keys.Store, error) {
	home, err := client.Home()
	return keys.Store{Dir: filepath.Join(home, "keys")}, err
}

// Load returns the stored key of that name, or the key in the file at that path. No name has a dot
// or a slash.
func Load(app *cli.App, nameOrPath string) (*keys.Private, error) {
	if !keys.IsName(nameOrPath) {
		return loadFile(app, nameOrPath)
	}
	s, err := store()
	if err != nil {
		return nil, err
	}
	return s.Load(nameOrPath, func() (string, error) { return passphrase(app, "Passphrase of "+nameOrPath) })
}

func loadFile(app *cli.App, path string) (*keys.Private, error) {
	text, err := readKeyFile(app, path)
	if err != nil {
		return nil, err
	}
	key, err := keys.Open(text, func() (string, error) { return passphrase(app, "Passphrase of "+input.Name(path)) })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(path), err)
	}
	return key, nil
}

// readKeyFile names the line and column at which a JWK is not JSON.
func readKeyFile(app *cli.App, path string) ([]byte, error) {
	text, err := app.ReadText(path)
	if err != nil || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return text, err
	}
	return input.JSON(path, text)
}

func passphrase(app *cli.App, prompt string) (string, error) {
	if given := os.Getenv(passphraseVariable); given != "" {
		return given, nil
	}
	in, ok := app.In.(*os.File)
	if !ok || !term.IsTerminal(int(in.Fd())) { //nolint:gosec // a descriptor fits
		return "", fmt.Errorf("a passphrase is needed: run this in a terminal, or set $%s", passphraseVariable)
	}
	app.Progress("%s:", prompt)
	typed, err := term.ReadPassword(int(in.Fd())) //nolint:gosec // as above
	if err == nil && len(typed) == 0 {
		err = errors.New("the passphrase is empty")
	}
	return string(typed), err
}

// newPassphrase asks twice, because a typing mistake would lock the key permanently.
func newPassphrase(app *cli.App) (string, error) {
	first, err := passphrase(app, "New passphrase")
	if err != nil {
		return "", err
	}
	second, err := passphrase(app, "The same again")
	if err == nil && first != second {
		err = errors.New("the two passphrases differ; no key was stored")
	}
	return first, err
}
