// Package pages allocates large arrays so that their first use is quick.
//
// Each new page of memory costs a fault. For a command that reads one scan, the
// faults of 4 KiB pages can outlast the arithmetic, above all in a virtual machine.
package pages

import "unsafe"

// hugePage is the usual size of a huge page.
const hugePage = 2 << 20

// Make is make([]T, n), on huge pages if it is large and the system offers them on request.
func Make[T any](n int) []T {
	values := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(values[0]); size >= hugePage/2 {
		// Whole pages are asked for, though other data may share the first and the last.
		start := uintptr(unsafe.Pointer(&values[0]))
		first, end := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
		adviseHuge(first, end-first)
	}
	return values
}
