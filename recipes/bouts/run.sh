#!/usr/bin/env bash
# Count the repetitions of 8 exercises from a watch, in bouts that hold pauses and other movement.
#
# usage: recipes/bouts/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus '*/*/P*/Session*/*.csv'
set_up

stage 0 "List the bouts"
prepare_corpus "$steps/cara.py"

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "Train, and decode unseen subjects"
test_system decode "Best system" "${best_flags[@]}"

stage 3 "Score"
report_section counts.md "$recipe/local/counts.py" "$work/data" "$work/decode"
write_results
write_report decode
