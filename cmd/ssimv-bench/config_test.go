package main

import (
	"strings"
	"testing"
)

func TestSettingsTakeWholeNumbersInAnySpelling(t *testing.T) {
	if s, err := parseSettings([]byte(`{"rules": 2.0, "neighbours": 1e1, "beta1": 0.5}`)); err != nil || s.Rules != 2 || s.Neighbours != 10 {
		t.Errorf("got %+v, %v", s, err)
	}
	if _, err := parseSettings([]byte(`{"rules": 2.5}`)); err == nil {
		t.Error("2.5 rules were taken")
	}
}

func TestSyntaxErrorsInSettingsHaveALine(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"rules\": 2,\n}":              "line 3",
		"{\n\"rules\": 2\n\"beta1\": 1\n}": "line 3",
		"{\n\"rules\": 2\n":                "line 2",
		"{\n\"rules\": 2\n}\n\n}":          "line 5",
		"{\"settings\": {\n\n'rules': 2}}": "line 3",
	} {
		if _, err := parseSettings([]byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
