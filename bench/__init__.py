"""Benchmarks and comparisons. Run them with ./build.sh bench and ./build.sh compare."""
