#!/usr/bin/env bash
# Runs this package's tests on an addon built with AddressSanitizer. Needs Linux and g++. Arguments go to Jest.
set -euo pipefail
package=$(cd "$(dirname "$0")/.." && pwd)
node "$package/scripts/build-addon.js" --asan

export MORAINE_KV_ADDON="$package/build/asan/moraine_kv.node"
# Node frees little at exit, and RocksDB's own containers carry no annotations.
export ASAN_OPTIONS=detect_leaks=0:detect_container_overflow=0:abort_on_error=1
runtime="$("${CXX:-c++}" -print-file-name=libasan.so) $("${CXX:-c++}" -print-file-name=libstdc++.so)"

# The sanitizer holds freed memory back on purpose, so the test of memory use cannot pass under it.
cd "$package/../.."
LD_PRELOAD="$runtime" node --experimental-vm-modules --disable-warning=ExperimentalWarning \
  node_modules/jest/bin/jest.js --testPathIgnorePatterns=/node_modules/ \
  --testNamePattern '^(?!memory levels off)' "${@:-packages/kv}"
