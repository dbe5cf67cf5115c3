// Package fork tells the bindings' C code that it runs in the child of a fork. The Go runtime's
// threads do not exist there, so a call into Go would hang.
package fork

// The flag sqlspanner_forked and the message sqlspanner_fork_error are in fork.c.

import "C"
