package backend

// Best returns the widest instruction set that this processor has. Go requires
// NEON of every arm64 processor.
func Best() InstructionSet { return NEON }
