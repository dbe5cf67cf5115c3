// Package version has the release's number.
package version

// Number is what spanner_version returns.
const Number = "0.4.0"
