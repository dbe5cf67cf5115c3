// Package sigtable gives the runtime's table of signals a name in C, for ../start_linux.c.
package sigtable
