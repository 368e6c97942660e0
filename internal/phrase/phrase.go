// Package phrase words counts, lists and pieces of files for messages.
package phrase

import (
	"fmt"
	"strings"
)

// List joins items, cutting a long list short.
func List(items []string) string {
	const most = 8
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// Count returns "1 line" or "2 lines".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// Quote shows a piece of a file briefly and without control characters.
func Quote[T string | []byte](text T) string {
	if len(text) > 60 {
		return fmt.Sprintf("%.50q...", string(text[:min(len(text), 256)]))
	}
	return fmt.Sprintf("%q", string(text))
}
