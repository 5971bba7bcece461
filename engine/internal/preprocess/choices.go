package preprocess

// The values of a field of [Choices].
const (
	Auto = ""
	On   = "on"
	Off  = "off"
)

// Choices override what "auto" scaling would choose for a view. engine.Transforms
// describes them.
type Choices struct {
	Words, Sparse, Sentinels, Sizes, Fill, Log, Clip string
}

// decide returns what a choice says, and asks the data only if that is Auto.
func decide(choice string, evidence func() bool) bool {
	return choice == On || choice == Auto && evidence()
}
