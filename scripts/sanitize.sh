#!/bin/bash
# Builds and runs the tests under sanitizers, in build/sanitize-MODE.
#
#   scripts/sanitize.sh address [TEST...]   ASan and UBSan, on every test
#   scripts/sanitize.sh thread [TEST...]    TSan, on core/ and the pool
#
# A TEST is a name that `ctest -N` lists, such as pool. Debian's gRPC is not instrumented, so TSan
# would report its synchronisation as races; the tests that use it are left out there.
set -euo pipefail
cd "$(dirname "$0")/.."

mode=${1:-}
case $mode in
  address) sanitizers=address,undefined ;;
  thread) sanitizers=thread ;;
  *) echo "usage: $0 address|thread [TEST...]" >&2 && exit 2 ;;
esac
shift
build=build/sanitize-$mode
cmake -S . -B "$build" -G Ninja -DSUREFLOW_SANITIZE=$sanitizers -DSUREFLOW_BENCH=OFF >/dev/null

tests=("$@")
if [ $# -eq 0 ]; then
  folders=(.)
  [ "$mode" = address ] || folders=(core server/pool)
  mapfile -t tests < <(for folder in "${folders[@]}"; do ctest --test-dir "$build/$folder" -N; done |
    sed -n 's/^ *Test *#[0-9]*: //p')
fi
cmake --build "$build" --parallel "$(nproc)" --target "${tests[@]/%/_test}"
ctest --test-dir "$build" --output-on-failure --no-tests=error --tests-regex "^($(IFS='|' && echo "${tests[*]}"))\$"
