package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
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
	if text, err = withWholeNumbers(text); err != nil {
		return s, err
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
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return s, fmt.Errorf("%s is a JSON %s; want %s", strings.TrimPrefix(wrong.Field, "Settings."), wrong.Value, wrong.Type.Kind())
	}
	if err != nil {
		return s, errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	if s = file.Settings; string(file.Rules) == `"auto"` {
		s.Rules = engine.AutoRules
	} else if file.Rules != nil && json.Unmarshal(file.Rules, &s.Rules) != nil {
		return s, fmt.Errorf(`rules is %s; want a whole number or "auto"`, file.Rules)
	}
	_, err = s.Resolve()
	return s, err
}

// withWholeNumbers checks the syntax of a JSON object, and returns it with
// numbers such as 2.0 and 1e3, as other programs write counts, as 2 and 1000.
func withWholeNumbers(text []byte) ([]byte, error) {
	lineAt := func(offset int64) int {
		return 1 + bytes.Count(bytes.TrimRight(text[:offset], " \t\r\n"), []byte("\n"))
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: %w", lineAt(syntax.Offset), err)
	}
	if err != nil {
		return nil, fmt.Errorf("line %d: unexpected EOF: a brace, bracket or quote is not closed", lineAt(int64(len(text))))
	}
	if rest := bytes.TrimLeft(text[decoder.InputOffset():], " \t\r\n"); len(rest) > 0 {
		return nil, fmt.Errorf("line %d: there is text after the closing brace", lineAt(int64(len(text)-len(rest)+1)))
	}
	var plain []byte
	decoder, copied := json.NewDecoder(bytes.NewReader(text)), 0
	decoder.UseNumber()
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		number, _ := token.(json.Number)
		if x, err := number.Float64(); err == nil && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
			end := int(decoder.InputOffset())
			plain, copied = strconv.AppendInt(append(plain, text[copied:end-len(number)]...), int64(x), 10), end
		}
	}
	return append(plain, text[copied:]...), nil
}
