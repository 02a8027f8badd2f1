#!/usr/bin/env bash
# Find six daily activities and six postural transitions in continuous recordings from a phone at the waist, at 50 Hz.
#
# usage: recipes/hapt/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'RawData/acc_exp*_user*.txt'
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

stage 6 "The rivals: a plain network, a forest, and the published ones, which have the accelerometer alone"
test_plain_network
test_forest decode
on_unseen_subjects accelerometer "${best_flags[@]}" --use 'acc_*'
report_section bock.md "$recipe/local/bock.py" "$work/data" "$work/accelerometer"

stage 7 "Score"
report_section confidence.md "$steps/confidence.py" "$work/data" "$work/decode"
show_scores decode
write_results
write_report decode
