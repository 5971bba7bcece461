package budget

const (
	// patternRows is the fewest rows that earn a pattern of missing views its own indexes.
	// To query one costs about as much as to compare a row with so many.
	patternRows = 256
	// mostPatterns is the most queries that a row is worth, or their cost in comparisons.
	// Beyond it random trees are quicker.
	mostPatterns = 16
)

// IndexesPattern reports whether so many rows with the same views are worth an index.
// Rows of the other, rare patterns are compared with all rows.
func IndexesPattern(rows int) bool { return rows >= patternRows }

// SearchesByPattern reports whether so many rows are best searched pattern by pattern,
// given the patterns that are worth an index and the rows of the rare ones. Were a quarter
// of the rows rare, they would cost as much as all pairs.
func SearchesByPattern(rows, indexed, rareRows int) bool {
	return 4*rareRows < rows && indexed+rareRows/patternRows <= mostPatterns
}

const (
	// Up to fewestWalks rows an exact search of the fuzzy features is as quick as walks. Up
	// to fewestAskedWalks, the sample that tunes them would be too large a part of the rows.
	fewestWalks, fewestAskedWalks = 8192, 1024
	// narrowColumns is the widest Q for which an index of its full rows is as quick as walks.
	narrowColumns = 64
)

// Walks reports whether the neighbours of fuzzy features of this shape are found by walks.
// block is the most rows that one index may hold, and asked says that the user asked for an
// approximate search.
func Walks(rows, columns, block int, asked bool) bool {
	many := rows > fewestWalks || asked && rows > fewestAskedWalks
	return many && (columns > narrowColumns || rows > block)
}
