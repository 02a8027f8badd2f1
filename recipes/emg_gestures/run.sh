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

stage 3 "Gaussian mixtures, with settings derived from the data"
test_system gmm "Mixtures alone" --emissions gmm --garbage 0

stage 4 "No flags: hybrid emissions, augmentation and the garbage model"
test_system auto "No flags"

stage 5 "The best system"
test_system decode "Best system" "${best_flags[@]}"

stage 6 "The forest baseline"
test_forest decode

stage 7 "Score"
report_section confidence.md "$steps/confidence.py" "$work/data" "$work/decode"
show_scores decode
write_results
write_report decode
