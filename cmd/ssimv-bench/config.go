package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/ssimv-tsk/ssimv/engine"
)

// maxConfigBytes is far above any real settings file.
const maxConfigBytes = 4 << 20

// readSettings reads a --config file. Wrong contents are bad usage.
func readSettings(path string) (s engine.Settings, err error) {
	file, err := os.Open(path)
	if err != nil {
		return s, fmt.Errorf("--config: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxConfigBytes+1))
	if err != nil {
		return s, fmt.Errorf("--config: %w", err)
	}
	if s, err = parseSettings(text); err != nil {
		return s, usageError(fmt.Errorf("--config %s: %w", path, err))
	}
	return s, nil
}

func parseSettings(text []byte) (s engine.Settings, err error) {
	if len(text) > maxConfigBytes || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return s, errors.New(`not a settings file; it should be a JSON object such as {"rules": 8, "beta1": 0.5}`)
	}
	var results struct{ Settings json.RawMessage } // summary.json and tuning.json hold theirs under this key
	if json.Unmarshal(text, &results) == nil && bytes.HasPrefix(results.Settings, []byte("{")) {
		text = results.Settings
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	// The outer Rules hides the embedded one, to take "auto" as --rules does.
	var file struct {
		engine.Settings
		Rules json.RawMessage `json:"rules"`
	}
	err = decoder.Decode(&file)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return s, fmt.Errorf("line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return s, fmt.Errorf("%s is a JSON %s; want %s", strings.TrimPrefix(wrong.Field, "Settings."), wrong.Value, wrong.Type.Kind())
	}
	if err != nil {
		return s, errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	if _, err := decoder.Token(); err != io.EOF {
		return s, errors.New("there is text after the closing brace")
	}
	if s = file.Settings; string(file.Rules) == `"auto"` {
		s.Rules = engine.AutoRules
	} else if file.Rules != nil && json.Unmarshal(file.Rules, &s.Rules) != nil {
		return s, fmt.Errorf(`rules is %s; want a whole number or "auto"`, file.Rules)
	}
	_, err = s.Resolve()
	return s, err
}
