#!/usr/bin/env bash
# Find hand gestures in continuous recordings from an armband of 8 EMG channels.
#
# usage: recipes/emg_gestures/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus '[0-9]*/[0-9]*_raw_data*.txt'
set_up

stage 0 "Write the manifest and the label files"
prepare_corpus

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "The paper's settings"
test_system paper "Paper preset" --preset paper

stage 3 "The best system with no network"
test_rung 4

stage 4 "The best system: a network, with no flags unless you give some"
test_system decode "Best system" "${best_flags[@]}"

stage 5 "With --seeds, the same with other seeds"
test_seeds decode "${best_flags[@]}"

stage 6 "The rivals: a plain network, and a forest"
test_plain_network --normalize subject
test_forest decode

stage 7 "Score"
report_section confidence.md "$steps/confidence.py" "$work/data" "$work/decode"
show_scores decode
write_results
write_report decode
