package e2e

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

// pagePatience is how long a page may take to show something, on a machine that is busy with other tests.
const pagePatience = 90 * time.Second

// findChromium returns any browser of that family.
var findChromium = sync.OnceValues(func() (string, error) {
	for _, name := range []string{"chromium", "google-chrome", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("neither Chromium nor Chrome is installed; `make test-e2e` installs Chromium")
})

// A person has a browser of their own, and a device that holds passkeys.
type person struct {
	t      *testing.T
	ctx    context.Context
	device webauthn.AuthenticatorID
}

func newPerson(t *testing.T) *person {
	t.Helper()
	path, err := findChromium()
	require.NoError(t, err)
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.ExecPath(path), chromedp.StartTimeout(pagePatience),
		chromedp.DisableGPU, chromedp.WindowSize(1280, 900), chromedp.Flag("no-proxy-server", true),
		// It opens only our pages, and most containers cannot give it a sandbox.
		chromedp.NoSandbox,
		// Whatever the browser would ask of its maker goes nowhere.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"))
	allocator, closeAllocator := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(closeAllocator)
	ctx, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)

	p := &person{t: t, ctx: ctx}
	require.NoError(t, chromedp.Do(ctx))
	command(p, webauthn.Enable, webauthn.EnableParams{})
	p.device = p.addDevice(webauthn.AuthenticatorTransportInternal)
	p.watchConsole()
	return p
}

// watchConsole fails the test if a script throws, or a page tries what its policy forbids.
func (p *person) watchConsole() {
	ctx, stop := context.WithCancel(p.ctx)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.IsException() || strings.Contains(message.Text, "Content Security Policy") {
				p.t.Errorf("the browser's console: %s", message.Text)
			}
		}
	}()
	p.t.Cleanup(func() { stop(); <-done })
}

func command[P, R any](p *person, method cdp.Command[P, R], params P) R {
	p.t.Helper()
	result, err := chromedp.Call(p.ctx, method, params)
	require.NoError(p.t, err)
	return result
}

func (p *person) addDevice(transport webauthn.AuthenticatorTransport) webauthn.AuthenticatorID {
	p.t.Helper()
	return command(p, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{Options: &webauthn.VirtualAuthenticatorOptions{
		Protocol: webauthn.AuthenticatorProtocolCtap2, Transport: transport,
		HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
	}}).AuthenticatorID
}

// touches says whether the person touches a device whenever it asks. Of two devices, the first to be touched answers.
func (p *person) touches(device webauthn.AuthenticatorID, always bool) {
	p.t.Helper()
	command(p, webauthn.SetAutomaticPresenceSimulation, webauthn.SetAutomaticPresenceSimulationParams{AuthenticatorID: device, Enabled: always})
}

func (p *person) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, pagePatience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		p.t.Fatalf("%v; the page says:\n%s", err, p.text("body"))
	}
}

// peek gives the zero value if the expression fails, as it does between two pages.
func peek[T any](p *person, format string, args ...any) T {
	ctx, cancel := context.WithTimeout(p.ctx, pagePatience)
	defer cancel()
	value, _ := chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	return value
}

// text is what an element shows once the page's scripts have run, with single spaces.
func (p *person) text(selector string) string {
	shown := peek[string](p, `document.readyState == "complete" ? document.querySelector(%q).innerText : ""`, selector)
	return strings.Join(strings.Fields(shown), " ")
}

func (p *person) until(what string, done func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(pagePatience); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("waited in vain for %s; the page says:\n%s", what, p.text("body"))
		}
	}
}

func (p *person) sees(selector, words string) {
	p.t.Helper()
	p.until(fmt.Sprintf("%q in %s", words, selector), func() bool { return strings.Contains(p.text(selector), words) })
}

func (p *person) open(url string) {
	p.t.Helper()
	p.do(chromedp.Navigate(url))
}

// press focuses a control and hits Enter: the tests use no mouse, so what they do can be done by keyboard.
func (p *person) press(selector string) {
	p.t.Helper()
	p.focus(selector)
	p.do(chromedp.KeyEvent(kb.Enter))
}

func (p *person) focus(selector string) {
	p.t.Helper()
	p.until("the keyboard to reach "+selector, func() bool {
		return peek[bool](p, `{ const e = document.querySelector(%q); e.focus(); e.select?.();
			document.readyState == "complete" && e.tabIndex >= 0 && e == document.activeElement }`, selector)
	})
}

// fill replaces the text of a form's fields, given as names and values in turn.
func (p *person) fill(form string, fields ...string) {
	p.t.Helper()
	for pair := range slices.Chunk(fields, 2) {
		p.focus(fmt.Sprintf("%s [name=%s]", form, pair[0]))
		command(p, input.InsertText, input.InsertTextParams{Text: pair[1]})
	}
}

// look checks that the page fits a small phone and that each field has a label. If FORA_E2E_SCREENSHOTS names a
// folder, it also saves the page there, as a phone and a desktop show it.
func (p *person) look(name string) {
	p.t.Helper()
	for _, width := range []int64{360, 1280} {
		p.do(chromedp.EmulateViewport(width, 800))
		require.EqualValues(p.t, width, peek[int64](p, `Math.max(innerWidth, document.documentElement.scrollWidth)`), "%s is too wide", name)
		if dir := os.Getenv("FORA_E2E_SCREENSHOTS"); dir != "" {
			picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
			require.NoError(p.t, err)
			require.NoError(p.t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d.png", name, width)), picture, 0o600))
		}
	}
	require.True(p.t, peek[bool](p, `[...document.querySelectorAll("input:not([type=hidden]), textarea, select")]
		.every(field => field.labels.length > 0 || field.ariaLabel)`), "%s has a field with no label", name)
}
