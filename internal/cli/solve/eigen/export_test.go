package eigen

// SetBlockValues changes the size of the blocks in which scores travel, and returns what changes it back.
func SetBlockValues(values int) (restore func()) {
	old := blockValues
	blockValues = values
	return func() { blockValues = old }
}
