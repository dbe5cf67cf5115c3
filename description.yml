# The entry for DuckDB's community extensions. docs/maintainers/building.md lists what must replace each TO-BE-CHOSEN.
extension:
  name: sqlspanner
  description: Graph spanners as SQL functions, for fewer edges with a guaranteed bound on every distance
  version: 0.4.0
  language: Go
  build: cmake
  license: TO-BE-CHOSEN
  requires_toolchains: "go;python3"
  excluded_platforms: "wasm_mvp;wasm_eh;wasm_threads;linux_amd64_musl;linux_arm64_musl;windows_amd64_mingw;windows_amd64_rtools;windows_arm64"
  maintainers:
    - TO-BE-CHOSEN

repo:
  github: TO-BE-CHOSEN
  ref: TO-BE-CHOSEN

docs:
  hello_world: |
    CREATE TABLE edges AS FROM range(100) a(src), range(100) b(dst) WHERE src < dst;
    -- 99 of the 4,950 edges are enough for no distance to grow more than threefold.
    SELECT count(*) FROM sqlspanner.spanner('edges', 3);
  extended_description: |
    A spanner is a subset of a graph's edges in which no distance grows by more than a chosen factor.
    sqlspanner finds one in any table of edges, with or without lengths and directions. It also checks
    spanners, and finds shortest paths. Its functions take the prefix `sqlspanner.`.
