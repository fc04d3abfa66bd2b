#!/usr/bin/env bash
# Usage: exported_symbols.sh LIBRARY SONAME
# The library has this SONAME, and exports exactly the functions of the snapshot.
set -euo pipefail
export LC_ALL=C

snapshot=$(dirname "$0")/snapshots/abi__snapshots__symbols.snap
diff <(grep '^dpg_' "$snapshot" | sort) <(nm -D --defined-only "$1" | awk '{print $3}' | sort)
diff <(echo "$2") <(objdump -p "$1" | awk '$1 == "SONAME" {print $2}')
