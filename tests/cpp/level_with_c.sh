#!/usr/bin/env bash
# The C++ interface reaches all of dpg.h, and the check notices when an interface does not.
# shellcheck source=scripts/common.sh
. "$(dirname "$0")/../../scripts/common.sh"

"$DPG_ROOT/scripts/update-wrappers" --check cpp

make_scratch
# expect_refusal DECLARATION TEXT
expect_refusal() {
    local language output
    { cat "$DPG_ROOT/include/dpg.h" && echo "$1"; } >"$scratch/dpg.h"
    for language in cpp julia; do
        if output=$("$DPG_ROOT/scripts/update-wrappers" --check --header "$scratch/dpg.h" \
            $language 2>&1) || [[ $output != *"$2"* ]]; then
            fail "$language did not refuse '$1': $output"
        fi
    done
}
expect_refusal 'dpg_error dpg_solver_later(dpg_solver *solver);' 'dpg_solver_later is not used'
expect_refusal 'dpg_error dpg_set_later(size_t n, dpg_function **out);' 'is stale'
