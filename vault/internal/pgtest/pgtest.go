// Package pgtest gives tests a real PostgreSQL. It starts the one that is installed, on loopback. With
// $FORA_TEST_POSTGRES, the URL of a server on which its user can create databases, it uses that.
package pgtest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib" // registers the driver
	"github.com/stretchr/testify/require"
)

var shared struct {
	once sync.Once
	url  string
	err  error

	dir     string
	process *exec.Cmd
}

// URL returns that of a new, empty database.
func URL(tb testing.TB) string {
	tb.Helper()
	shared.once.Do(func() {
		if shared.url = os.Getenv("FORA_TEST_POSTGRES"); shared.url == "" {
			shared.url, shared.err = start()
		}
	})
	require.NoError(tb, shared.err)
	name := "vault_" + strings.ToLower(rand.Text())
	require.NoError(tb, execute(shared.url, "CREATE DATABASE "+name))
	tb.Cleanup(func() { require.NoError(tb, execute(shared.url, "DROP DATABASE "+name+" WITH (FORCE)")) })
	u, err := url.Parse(shared.url)
	require.NoError(tb, err)
	u.Path = name
	return u.String()
}

// Stop ends the server, if one was started. Call it at the end of TestMain.
func Stop() error {
	var err error
	if shared.process != nil {
		err = errors.Join(shared.process.Process.Signal(syscall.SIGINT), shared.process.Wait())
	}
	return errors.Join(err, os.RemoveAll(shared.dir))
}

func execute(url, statement string) error {
	db, err := sql.Open("pgx", url)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(context.Background(), statement)
	return errors.Join(err, db.Close())
}

// find returns the folder of the server's programs, which Debian keeps off the path.
func find() string {
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); found != nil {
		return filepath.Dir(found[len(found)-1])
	}
	if path, err := exec.LookPath("initdb"); err == nil {
		return filepath.Dir(path)
	}
	return ""
}

func start() (_ string, err error) {
	if find() == "" {
		return "", errors.New("PostgreSQL is not installed; `make test-go` installs it, or $FORA_TEST_POSTGRES can name a server")
	}
	if shared.dir, err = os.MkdirTemp("", "fora-postgres-"); err != nil {
		return "", err
	}
	attributes, err := unprivileged(shared.dir)
	if err != nil {
		return "", err
	}
	command := func(name string, args ...string) *exec.Cmd {
		cmd := exec.CommandContext(context.Background(), filepath.Join(find(), name), append(args, "-D", "data")...)
		cmd.Dir, cmd.SysProcAttr = shared.dir, attributes
		return cmd
	}
	password, passwordFile := rand.Text(), filepath.Join(shared.dir, "password")
	if err := os.WriteFile(passwordFile, []byte(password), 0o644); err != nil { //nolint:gosec // the folder is private
		return "", err
	}
	if output, err := command("initdb", "-U", "vault", "-A", "password", "--pwfile", passwordFile, "--no-sync", "--no-locale", "-E", "UTF8").CombinedOutput(); err != nil {
		return "", fmt.Errorf("initdb: %w\n%s", err, output)
	}
	port, err := freePort()
	if err != nil {
		return "", err
	}
	log, err := os.Create(filepath.Join(shared.dir, "log"))
	if err != nil {
		return "", err
	}
	defer log.Close()
	server := command("postgres", "-h", "127.0.0.1", "-p", port, "-k", "", "-c", "shared_buffers=16MB")
	server.Stderr = log
	if err := server.Start(); err != nil {
		return "", err
	}
	shared.process = server
	address := "postgres://vault:" + password + "@127.0.0.1:" + port + "/postgres?sslmode=disable"
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if err = execute(address, "SELECT 1"); err == nil {
			return address, nil
		}
	}
	output, _ := os.ReadFile(log.Name())
	return "", fmt.Errorf("PostgreSQL did not start: %w\n%s", err, output)
}

// unprivileged hands the folder to nobody where the tests run as root, as which PostgreSQL does not run.
func unprivileged(dir string) (*syscall.SysProcAttr, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil, err
	}
	uid, uidErr := strconv.ParseUint(nobody.Uid, 10, 32)
	gid, gidErr := strconv.ParseUint(nobody.Gid, 10, 32)
	if err := errors.Join(uidErr, gidErr); err != nil {
		return nil, err
	}
	return &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}, os.Chown(dir, int(uid), int(gid))
}

func freePort() (string, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, errors.Join(err, listener.Close())
}
