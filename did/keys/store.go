package keys

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

const keyExtension = ".jwk"

var keyName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)

// Store is a folder of private keys, each a JWK in a file that only its owner can read.
type Store struct{ Dir string }

// IsName reports whether a key can be stored under name. No name has a dot or a slash, so none is
// mistaken for a file's path.
func IsName(name string) bool { return keyName.MatchString(name) }

// Path returns the file of the named key.
func (s Store) Path(name string) string { return filepath.Join(s.Dir, name+keyExtension) }

func checkName(name string) error {
	if !IsName(name) {
		return fmt.Errorf("%q is not a key name: use up to 64 letters, digits, '-' and '_'", name)
	}
	return nil
}

// Save stores a key, encrypted unless passphrase is empty. It never replaces one, and never leaves
// half a file.
func (s Store) Save(name string, key *Private, passphrase string) error {
	if err := checkName(name); err != nil {
		return err
	}
	text, err := seal(key, passphrase)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(s.Dir, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(s.Dir, ".new-*") // mode 0600
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	_, err = draft.Write(append(text, '\n'))
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link fails where the name is taken.
	err = os.Link(draft.Name(), s.Path(name))
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("a key named %q already exists in %s", name, s.Dir)
	}
	return err
}

// Load reads the named key. It calls passphrase only if the key is encrypted.
func (s Store) Load(name string, passphrase func() (string, error)) (*Private, error) {
	text, err := s.read(name)
	if err != nil {
		return nil, err
	}
	key, err := Open(text, passphrase)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Path(name), err)
	}
	return key, nil
}

// Public returns the public part of the named key, which needs no passphrase.
func (s Store) Public(name string) (key *Public, encrypted bool, err error) {
	text, err := s.read(name)
	if err != nil {
		return nil, false, err
	}
	if key, encrypted, err = peek(text); err != nil {
		return nil, false, fmt.Errorf("%s: %w", s.Path(name), err)
	}
	return key, encrypted, nil
}

func (s Store) read(name string) ([]byte, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	text, err := os.ReadFile(s.Path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("no key named %q in %s", name, s.Dir)
	}
	return text, err
}

// Names lists the stored keys in alphabetical order.
func (s Store) Names() ([]string, error) {
	entries, err := os.ReadDir(s.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), keyExtension); ok && IsName(name) {
			names = append(names, name)
		}
	}
	return names, nil
}
