#!/usr/bin/env bash
# The quick start: seven shoulder exercises, from a smartwatch. The data comes with the package seglearn.
# It has no continuous recording, so each subject's sets are shuffled and spliced into one.
#
# usage: recipes/shoulder/run.sh [--unknown DIR] [options]     (DIR holds UTD-MHAD's folder Inertial)

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
[ -z "$corpus" ] || require_corpus watch_dataset.npy
set_up demo

stage 0 "Splice each subject's sets into one unsegmented recording"
prepare_corpus

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "Train, and decode unseen subjects"
test_system decode "Best system, on spliced recordings" "${best_flags[@]}"

stage 3 "Count the repetitions"
report_section counts.md "$recipe/local/counts.py" "$work/data" "$work/decode"

stage 4 "The confidence, and with --unknown, other arm movements"
if [ -n "$unknown" ]; then
  step unknown_prepared run_script "$recipe/local/unknown.py" "$work/unknown_prepared" "$unknown"
  step unknown_data actdec import "$work/unknown_prepared/manifest.csv" "$work/unknown_data"
fi
report_section confidence.md "$steps/confidence.py" "$work/data" "$work/decode" ${unknown:+--unknown "$work/unknown_data"}

stage 5 "Score"
show_scores decode --timeline
write_results
write_report decode
