package proofcmd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/atomicfile"
	"github.com/fora/fora/internal/input"
)

// isEnvelope tells a proof's file from a contract's message, and from anything else.
func isEnvelope(data json.RawMessage) bool {
	var head struct {
		Type string `json:"type"`
	}
	return json.Unmarshal(data, &head) == nil && head.Type == proof.Type
}

func decodeEnvelope(path string, data []byte) (*proof.Envelope, error) {
	var envelope proof.Envelope
	if err := input.Decode(path, data, &envelope); err != nil {
		return nil, err
	}
	if _, err := envelope.Bytes(); err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(path), err)
	}
	return &envelope, nil
}

// writeEnvelope saves a proof and says what it is, or prints the proof alone if path is "-".
func writeEnvelope(app *cli.App, path string, envelope *proof.Envelope) error {
	if path == "-" {
		return app.Print(envelope, nil)
	}
	if err := checkReplaceable(path); err != nil {
		return err
	}
	data, err := wire.Marshal(envelope)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := json.Indent(&text, append(data, '\n'), "", "  "); err != nil {
		return err
	}
	// Whoever can read a signed file can submit it.
	if err := atomicfile.Write(path, text.Bytes(), 0o600); err != nil {
		return err
	}
	fields := append(cli.Fields{cli.F("file", path), cli.F("signed", envelope.Signature != nil)}, describe(envelope)...)
	if envelope.Signature == nil {
		toSign, err := envelope.Bytes()
		if err != nil {
			return err
		}
		fields = append(fields, cli.F("text_to_sign", string(toSign)))
	}
	return app.PrintFields(fields...)
}

// checkReplaceable keeps a mistyped flag from overwriting a key or a document.
func checkReplaceable(path string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		data, err := input.Read(path, nil)
		if err != nil {
			return err
		}
		if old, _ := input.JSON(path, data); len(data) == 0 || isEnvelope(old) {
			return nil
		}
	}
	return fmt.Errorf("%s exists and is not a proof; give --sign-to another file", path)
}

func describe(envelope *proof.Envelope) cli.Fields {
	return cli.Fields{
		cli.F("chain_id", envelope.ChainID), cli.F("contract", envelope.Contract), cli.F("did", envelope.DID),
		cli.F("verification_method", envelope.VerificationMethod), cli.F("expires", envelope.Expiry()),
		cli.F("message", envelope.Message),
	}
}
