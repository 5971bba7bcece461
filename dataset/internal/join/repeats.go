package join

import (
	"context"
	"regexp"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file looks for ids and subjects that several rows share.

// ReviewIDs warns of ids that are empty or repeat where the rows did not have to be joined.
func (r *Rows) ReviewIDs(ctx context.Context, ids []string) {
	if s := r.IDTable; r.Joined || ids == nil || s != nil && s.Grouped[s.ID] {
		return
	}
	seen := make(map[string]bool, len(ids))
	var repeated []string
	if i := slices.Index(ids, ""); i >= 0 {
		r.Log.Warn("%s: row %d of the data has no id", r.Files[0], i+1)
	}
	for i, id := range ids {
		if i%limit.CheckEvery == 0 && ctx.Err() != nil {
			return
		}
		if seen[id] && id != "" {
			repeated = append(repeated, id)
		}
		seen[id] = true
	}
	if len(repeated) > 0 {
		r.Log.Warn("%s: duplicate ids: %s; the rows were kept, in their order; give --long if each is one value of a sample", r.Files[0], message.Quoted(repeated))
	}
}

// subjectName matches the usual names of a column of subjects.
var subjectName = regexp.MustCompile(`(?i)^(subj(ect)?|patient|participant|donor|individual|person|animal|mouse|speaker|user)s?([-_. ]?(id|name|number|num|no\.?|nr\.?|code))?$`)

// hintRows is how many rows are read to tell whether a column repeats. A subject's rows are
// seldom further apart.
const hintRows = 1 << 16

// SuggestSubject returns a column or variable that is named like subjects and repeats, or "".
// A fault in a file is reported when its values are read.
func (r *Rows) SuggestSubject(ctx context.Context) string {
	if r.Options.Subject != "" {
		return ""
	}
	for _, s := range r.Tables {
		for j, name := range s.Names {
			if !subjectName.MatchString(name) || j == s.Label || s.Grouped[j] || j == s.ID && r.Joined {
				continue
			}
			var cells []string
			_ = s.Visit(ctx, []int{j}, func(_ int, row []string) bool {
				cells = append(cells, row[0])
				return len(cells) < hintRows
			})
			if looksLikeSubjects(cells) {
				return name
			}
		}
	}
	if r.Archive == nil {
		return ""
	}
	for _, a := range r.Archive.Variables {
		if a.IsNamed(subjectName) && a.IsVectorOf(r.N) && a.Name != r.Options.Labels && a.Name != r.Options.Batch {
			if texts, _ := a.AsTexts(ctx); looksLikeSubjects(texts) {
				return a.Name
			}
		}
	}
	return ""
}

// looksLikeSubjects reports whether cells have more values than a yes and a no,
// and a tenth or more of them repeat an earlier one.
func looksLikeSubjects(cells []string) bool {
	known, distinct := table.Variety(cells)
	return distinct > 2 && 10*(known-distinct) >= known
}
