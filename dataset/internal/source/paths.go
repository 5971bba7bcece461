package source

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// This file takes paths apart, and tells what they lead to.

// sheetPath matches book.xlsx[sheet], which stands for a sheet wherever a file can be named.
var sheetPath = regexp.MustCompile(`(?is)^(.+\.xls[xm])\[([^\[\]]+)\]$`)

// splitSheet returns the file of a path, and the sheet if it names one.
func splitSheet(path string) (file, sheet string) {
	if m := sheetPath.FindStringSubmatch(path); m != nil {
		return m[1], m[2]
	}
	return path, ""
}

// splitName returns a file's name without its ending, and the ending in lower
// case without ".gz". A sheet has its own name, and the ending of its workbook.
func splitName(path string) (stem, ending string) {
	if file, sheet := splitSheet(path); sheet != "" {
		return norm.NFC.String(sheet), strings.ToLower(filepath.Ext(file))
	}
	if stem = filepath.Base(path); stem == "." || stem == ".." {
		whole, _ := filepath.Abs(path) // without a working folder the load fails too
		stem = filepath.Base(whole)
	}
	if strings.EqualFold(filepath.Ext(stem), ".gz") {
		stem = stem[:len(stem)-len(".gz")]
	}
	ending = filepath.Ext(stem)
	return norm.NFC.String(strings.TrimSuffix(stem, ending)), strings.ToLower(ending)
}

// stat is os.Stat with a plainer error.
func stat(path string) (fs.FileInfo, error) {
	path, _ = splitSheet(path)
	info, err := os.Stat(path)
	if cause := errors.Unwrap(err); cause != nil {
		return nil, fmt.Errorf("%s: %w", path, cause)
	}
	return info, err
}

func isRegular(path string) bool {
	info, err := stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isFile(path string) bool {
	info, err := stat(path)
	return err == nil && !info.IsDir()
}

// naturalOrder compares names by their text and then by the number that ends them: X2 before X10.
func naturalOrder(a, b string) int {
	textA, textB := strings.TrimRight(a, "0123456789"), strings.TrimRight(b, "0123456789")
	return cmp.Or(cmp.Compare(textA, textB), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}
