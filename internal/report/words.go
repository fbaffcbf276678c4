package report

import "fmt"

// Counted returns a number with its noun, as in "1 scan" and "2 scans".
func Counted(n int, noun string) string { return fmt.Sprintf("%d %s", n, Plural(n, noun)) }

// Plural returns a regular noun in the form that goes with n.
func Plural(n int, noun string) string {
	if n == 1 {
		return noun
	}
	return noun + "s"
}
