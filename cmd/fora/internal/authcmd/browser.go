package authcmd

import (
	"context"
	"crypto/rand"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/gateway"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/schema/errcode"
)

//go:embed page/index.html page/auth.js page/auth.css
var page embed.FS

// A step is one thing that the page asks of a passkey, or with neither Create nor Get, the last thing that it says.
type step struct {
	Text   string                    `json:"text"`
	Create *passkeys.CreationOptions `json:"create,omitempty"`
	Get    *passkeys.RequestOptions  `json:"get,omitempty"`
	// Retry offers to start again.
	Retry bool `json:"retry,omitempty"`

	then func(context.Context, passkeys.Credential) (*step, error)
}

// A ceremony gives its first step. It is called anew for each try, since a challenge does not last.
type ceremony func(context.Context) (*step, error)

func finished(text string) (*step, error) {
	return &step{Text: text + " You can close this page."}, nil
}

type browser struct {
	app     *cli.App
	manual  bool
	timeout time.Duration
}

func browserFlags(app *cli.App, cmd *cobra.Command) *browser {
	b := &browser{app: app}
	cmd.Flags().BoolVar(&b.manual, "no-browser", false, "only print the page's address; otherwise $BROWSER or the system's browser opens it")
	cmd.Flags().DurationVar(&b.timeout, "timeout", 5*time.Minute, "how long to wait for the browser")
	return b
}

// run serves a ceremony's page on loopback until the ceremony has ended.
func (b *browser) run(ctx context.Context, begin ceremony) error {
	// Report what the chain would refuse in the terminal, before a browser opens.
	if _, err := begin(ctx); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer listener.Close()
	_, port, err := net.SplitHostPort(listener.Addr().String())
	if err != nil {
		return err
	}
	// The secret path keeps other pages in the browser from answering. WebAuthn takes a name, and no IP address.
	root := "/" + rand.Text() + "/"
	url := "http://localhost:" + port + root
	b.app.Progress("Waiting for the browser at %s", url)
	if !b.manual {
		if err := open(ctx, url); err != nil {
			b.app.Warn("cannot open a browser (%v); open that address yourself", err)
		}
	}

	serving, end := context.WithTimeout(ctx, b.timeout)
	defer end()
	d := &ceremonyServer{begin: begin, end: end, outcome: errUnanswered}
	if err := gateway.Serve(serving, listener, d.handler(ctx, root)); err != nil {
		return err
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if !errors.Is(d.outcome, errUnanswered) {
		return d.outcome
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("%w within %s", errUnanswered, b.timeout)
}

var errUnanswered = errors.New("the browser did not finish")

func open(ctx context.Context, url string) error {
	command := strings.Fields(os.Getenv("BROWSER"))
	if len(command) == 0 {
		command = []string{"xdg-open"}
		if runtime.GOOS == "darwin" {
			command = []string{"open"}
		}
	}
	// The browser outlives this command.
	process := exec.CommandContext(context.WithoutCancel(ctx), command[0], append(command[1:], url)...) //nolint:gosec // the user's own choice
	if err := process.Start(); err != nil {
		return err
	}
	return process.Process.Release()
}

// ceremonyServer is the command's side of the page.
type ceremonyServer struct {
	begin ceremony
	end   func()

	mutex   sync.Mutex
	waiting *step
	outcome error
}

// handler works in the command's context, so that a page closed early cannot lose the result of a transaction.
func (d *ceremonyServer) handler(ctx context.Context, root string) http.Handler {
	mux := http.NewServeMux()
	for path, file := range map[string]string{"{$}": "index.html", "auth.js": "auth.js", "auth.css": "auth.css"} {
		mux.HandleFunc("GET "+root+path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; frame-ancestors 'none'")
			http.ServeFileFS(w, r, page, "page/"+file)
		})
	}
	mux.HandleFunc("POST "+root+"step", func(w http.ResponseWriter, r *http.Request) {
		var request struct {
			Answer *passkeys.Credential `json:"answer"`
		}
		if err := httpapi.ReadJSON(w, r, &request); err != nil {
			httpapi.WriteProblem(w, httpapi.ProblemOf(err))
			return
		}
		_ = httpapi.JSON(w, http.StatusOK, d.advance(ctx, request.Answer)) // a step always encodes
	})
	return mux
}

// advance takes a passkey's answer to the waiting step, or with none starts the ceremony.
func (d *ceremonyServer) advance(ctx context.Context, answer *passkeys.Credential) *step {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if !errors.Is(d.outcome, errUnanswered) {
		return d.waiting
	}
	var err error
	if answer == nil || d.waiting == nil {
		d.waiting, err = d.begin(ctx)
	} else {
		d.waiting, err = d.waiting.then(ctx, *answer)
	}
	switch {
	// Through a gateway the contract's error arrives as text.
	case err != nil && errcode.Of(err.Error()) == errcode.StaleChallenge:
		d.waiting = nil
		return &step{Text: "That took too long.", Retry: true}
	case err != nil:
		d.waiting = &step{Text: "It failed: " + err.Error()}
	}
	if d.waiting.then == nil {
		d.outcome = err
		d.end()
	}
	return d.waiting
}
