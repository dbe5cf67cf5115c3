//go:build sqlspanner_sigtable

package sigtable

// The compiler takes this directive only with -std, which build.sh passes for this package along with the build tag.

//go:cgo_export_static runtime.sigtable sqlspanner_sigtable
