# What DuckDB's community extensions run: make configure_ci release test_release. All else is in ./build.sh.
# The library is that of the wheel, whose build brings its own Go where the machine's is too old.

.PHONY: all configure configure_ci set_duckdb_version set_duckdb_tag release debug test test_release test_debug clean

PYTHON_BIN ?= python3
EXTENSION = build/release/extension/sqlspanner/sqlspanner.duckdb_extension

# DuckDB's osx_arm64 is Go's darwin/arm64. Without DUCKDB_PLATFORM, the library is for this machine.
PLATFORM = $(subst osx,darwin,$(subst _,/,$(DUCKDB_PLATFORM)))

DUCKDB_VERSION = $(or $(DUCKDB_GIT_VERSION),$(DUCKDB_TEST_VERSION))
DUCKDB = $(if $(filter main,$(DUCKDB_VERSION)),--pre duckdb,duckdb$(addprefix ==,$(DUCKDB_VERSION)))

all: release

# There is nothing to prepare: DuckDB's source is not needed, and one binary serves all its versions.
configure configure_ci set_duckdb_version set_duckdb_tag:
	@:

release debug:
	$(PYTHON_BIN) release/make.py "$(PLATFORM)" $(EXTENSION)

# On Linux, their CI asks for the tests both inside its container and outside it, there as a user who cannot write to build/.
test test_release test_debug:
ifneq ($(filter 1,$(SKIP_TESTS) $(LINUX_CI_IN_DOCKER)),)
	@echo "The tests are skipped here."
else
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && \
	$(PYTHON_BIN) -m pip install --quiet --disable-pip-version-check --target "$$folder" $(DUCKDB) && \
	PYTHONPATH="$$folder" $(PYTHON_BIN) -B tests/sqllogic.py $(EXTENSION) test/sql/*.test
endif

clean:
	rm -rf build
