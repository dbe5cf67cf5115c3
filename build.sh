#!/usr/bin/env bash
# Builds, tests and measures sqlspanner.
set -euo pipefail
cd "$(dirname "$0")"

usage() {
  cat <<'END'
usage: ./build.sh [COMMAND]

  (none)             build the extension for SQLite and DuckDB into dist/
  demo               thin the flights on an embedded SQLite, and print the result
  test               test the behaviour of the product
  test-more          test the packages, the Go drivers, Node.js, older versions of DuckDB and real graphs, and for races and leaks
  lint               run the linters
  older [VERSION]    run all of DuckDB's tests on an older version, by default the oldest
  statements [N]     run N generated statements, 100,000 by default, against frozen copies of their tables
  valgrind           run the tests in which SQLite frees what a running statement may use, under valgrind
  wheel [OS/ARCH]    build a Python wheel into dist/, such as for linux/arm64
  release            build the wheels, archives and npm package of all platforms into dist/, with checksums
  platforms          test a release under Wine and QEMU, in older DuckDBs, and for macOS by its symbols
  library OS/ARCH F  build the extension for a platform as the file F
  bench [PART...]    measure time, memory and sizes; without a part, list them
END
}

venv=.cache/venv
released=716edb9

# Optimising the Go driver's copy of SQLite takes minutes, for each set of flags, and the checks and the demo have no need of it.
unoptimised=-O0

need() {
  command -v "$1" >/dev/null || {
    echo "build.sh: $2 is needed, and '$1' is not on the PATH" >&2
    exit 1
  }
}

host() { need go Go && echo "$(go env GOHOSTOS)/$(go env GOHOSTARCH)"; }

# One file serves both engines, so a process that loads it into both runs one Go runtime.
library() {
  local os=${1%/*} arch=${1#*/} out=$2 compiler=${CC:-$(go env CC)} settings
  need "${compiler%% *}" "A C compiler"
  if [[ $os == windows && $(go env GOVERSION) == go1.25* ]]; then
    echo "build.sh: a DLL built by Go 1.25 may never start (golang/go#75949); use Go 1.26 or later" >&2
    exit 1
  fi
  mkdir -p "$(dirname "$out")"
  # The runtime must send no signals, which a host's handler could take, and leave stacks their room: see internal/helpers/entry.
  settings=$(CGO_ENABLED=1 go list -tags sqlspanner_cshared -f '{{with .DefaultGODEBUG}}{{.}},{{end}}' ./cshared)asyncpreemptoff=1,gcshrinkstackoff=1
  CGO_ENABLED=1 GOOS=$os GOARCH=$arch go build -trimpath -tags sqlspanner_cshared,sqlspanner_sigtable -gcflags ./cshared/sigtable=-std \
    -buildmode=c-shared -ldflags "-s -w -X runtime.godebugDefault=$settings -extldflags '${SQLSPANNER_LINK:-}'" -o "$out.new" ./cshared
  CGO_ENABLED=0 go run ./internal/cmd/footer "$out.new" "${os/darwin/osx}_$arch"
  rm -f "$out.h"
  mv "$out.new" "$out"
}

build() {
  local platform suffix=so
  platform=$(host)
  case $platform in
    darwin/*) suffix=dylib ;;
    windows/*) suffix=dll ;;
  esac
  library "$platform" dist/sqlspanner.duckdb_extension
  for copy in "dist/sqlspanner.$suffix" python/sqlspanner/sqlspanner.duckdb_extension \
    "node/lib/${platform/\//-}/sqlspanner.duckdb_extension"; do
    mkdir -p "$(dirname "$copy")"
    rm -f "$copy"
    ln dist/sqlspanner.duckdb_extension "$copy" 2>/dev/null || cp dist/sqlspanner.duckdb_extension "$copy"
  done
  echo "Built dist/sqlspanner.$suffix and dist/sqlspanner.duckdb_extension"
}

# Makes a virtual environment, with a Python whose sqlite3 can load extensions if there is one.
make_venv() {
  local python check
  for check in 'sqlite3.Connection.enable_load_extension' 'sqlite3'; do
    for python in ${PYTHON:-} python3 /usr/bin/python3 python; do
      if "$python" -c "import sys, ensurepip, sqlite3; assert sys.version_info >= (3, 11); $check" 2>/dev/null; then
        "$python" -m venv --clear "$1"
        [ -d "$1/bin" ] || ln -s Scripts "$1/bin"
        return
      fi
    done
  done
  echo "build.sh: Python 3.11 or later, with its venv module, is needed; set PYTHON to one" >&2
  exit 1
}

environment() {
  if ! cmp -s requirements-dev.txt $venv/installed; then
    make_venv $venv
    $venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r requirements-dev.txt
    cp requirements-dev.txt $venv/installed
  fi
  export PATH="$PWD/$venv/bin:$PATH" PYTHONPATH="$PWD/python"
  # The tests start hundreds of Python processes, each of which would otherwise compile its libraries anew.
  export PYTHONDONTWRITEBYTECODE='' PYTHONPYCACHEPREFIX="$PWD/.cache/pycache"
}

older_tests() {
  local folder
  folder=$(python tests/packages.py "$1")
  PYTHONPATH="$folder:$PYTHONPATH" python -m pytest -p no:cacheprovider --ignore tests/test_install.py --ignore tests/test_node.py \
    -k "(duckdb or macros or test_adjacency or test_reuse) and $2"
}

# Runs commands side by side, and fails if one does. The output of all but the first comes when that has ended.
together() {
  local status=0 jobs=() i
  mkdir -p .cache
  for ((i = 2; i <= $#; i++)); do
    "${!i}" >".cache/${!i}.log" 2>&1 &
    jobs[i]=$!
  done
  "$1" &
  wait $! || status=$?
  for ((i = 2; i <= $#; i++)); do
    wait "${jobs[i]}" || status=$?
    cat ".cache/${!i}.log"
  done
  return $status
}

# Vetting is lint's job. The tests make much garbage, and need little memory.
go_test() { GOGC=400 CGO_CFLAGS=$unoptimised go test -vet=off "$@"; }

# The other packages link an engine through its Go driver, which takes longer than their tests do. They run in test-more.
go_tests() {
  # shellcheck disable=SC2046 # the paths have no blanks
  go_test $(go list ./lca/... ./internal/... ./sqlfunc/internal/... ./bench/... | grep -v '/core$')
}

# Idle threads of NumPy's would spin in each new process.
python_tests() { OPENBLAS_NUM_THREADS=1 python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder -m "not more"; }

prepare_tests() {
  together build environment
  environment
}

# These use one core.
tests_of_older_duckdb() {
  older_tests 1.5.6 "not (real_graphs or spills or huge_list or budget or test_columns or test_directed or test_spanners or test_files)"
}

other_tests() {
  # The race detector gets a sample of the property tests.
  go_test -race -short ./...
  # The driver's next major version, without making the module depend on it.
  mkdir -p .cache/next
  cp go.mod go.sum .cache/next
  go get -modfile .cache/next/go.mod github.com/duckdb/duckdb-go/v2@v2.20000.0
  go_test -modfile .cache/next/go.mod ./sqlfunc/internal/core ./sqlfunc/duckdb
  python -m pytest --numprocesses 2 --dist loadfile -m more
}

# Most of the statements go to SQLite, which runs them several times as fast as DuckDB does.
statements() {
  local tenth=$(($1 / 10)) newest
  python tests/statements.py apsw 0 $((4 * tenth)) &
  newest=$!
  python tests/statements.py sqlite $((4 * tenth)) $((5 * tenth))
  wait $newest
  python tests/statements.py duckdb $((9 * tenth)) $tenth
}

# Valgrind cannot follow Go's stacks, nor its wide reads of text, so only the use of freed memory counts.
run_valgrind() {
  local log=.cache/valgrind.log
  need valgrind valgrind
  PYTHONMALLOC=malloc valgrind --quiet --undef-value-errors=no --error-limit=no --log-file=$log \
    python -m pytest -p no:cacheprovider tests/test_connections.py tests/test_triggers.py tests/test_virtual_tables.py \
    -k "reloaded or trigger or right_join or stored_table or may_write or between_fetches"
  if grep -E "free'd|Invalid free" $log; then
    echo "build.sh: valgrind found the use of freed memory; see $log" >&2
    exit 1
  fi
}

platforms() {
  need wine "Wine (in Debian, wine and wine64)"
  need qemu-aarch64 "QEMU (in Debian, qemu-user and libstdc++6-arm64-cross)"
  need micromamba "Micromamba, which fetches other platforms' programs from conda-forge,"
  need npm npm
  build
  environment
  python release/make.py
  python -m pytest --numprocesses 2 tests/platforms "$@"
}

lint() {
  environment
  local unformatted
  unformatted=$(gofmt -l bench cshared examples internal lca oracle sqlfunc)
  [ -z "$unformatted" ] || {
    echo "build.sh: run gofmt on: $unformatted" >&2
    exit 1
  }
  GOBIN="$PWD/.cache/bin" go install honnef.co/go/tools/cmd/staticcheck@v0.8.2
  for tool in "go vet" .cache/bin/staticcheck; do
    CGO_CFLAGS=$unoptimised $tool ./...
    CGO_CFLAGS=$unoptimised $tool -tags sqlspanner_cshared ./cshared
  done
  ruff check .
  ruff format --check .
  mypy
  need shellcheck ShellCheck
  shellcheck build.sh .ci/run
}

case ${1:-} in
  "") build ;;
  demo) need go Go && CGO_CFLAGS=$unoptimised go run ./examples/go/sqlite examples/demo.sql ;;
  test)
    prepare_tests
    together python_tests go_tests
    ;;
  test-more)
    prepare_tests
    together other_tests tests_of_older_duckdb
    ;;
  older) build && environment && older_tests "${2:-1.4.0}" "not real_graphs" ;;
  lint) lint ;;
  statements) build && environment && statements "${2:-100000}" ;;
  valgrind) build && environment && run_valgrind ;;
  library) library "${2:?a platform}" "${3:?a file}" ;;
  wheel)
    .cache/wheel/bin/python -c '' 2>/dev/null || make_venv .cache/wheel
    SQLSPANNER_TARGET=${2:-} .cache/wheel/bin/python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "${3:-dist}" .
    ;;
  release) need npm npm && environment && python release/make.py ;;
  platforms) platforms "${@:2}" ;;
  bench) build && environment && SQLSPANNER_RELEASE=$released python -m bench "${@:2}" ;;
  help | -h | --help) usage ;;
  *) usage >&2 && exit 2 ;;
esac
