#!/usr/bin/env bash
# Find each repetition of turns, cuts and jumps in continuous recordings from a knee bandage: 19 channels at 1000 Hz.
#
# usage: recipes/knee/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'part*/*.h5'
set_up

stage 0 "Write the manifest and the label files"
prepare_corpus

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "The paper's settings"
test_rung 0

stage 3 "Windows, states and an LDA that are derived from the data"
test_rung 1

stage 4 "The seconds around each frame, a garbage model, and a threshold"
test_rung 2

stage 5 "Adaptation to each person, in training and in decoding"
test_rung 3

stage 6 "The discriminative pass, which makes it the preset gmm"
test_rung 4

stage 7 "The best system: a network, with no flags unless you give some"
test_system decode "Best system" "${best_flags[@]}"

stage 8 "With --seeds, the same with other seeds"
test_seeds decode "${best_flags[@]}"

stage 9 "The rivals: a plain network, and a forest"
test_plain_network --normalize subject
test_forest decode

stage 10 "Score"
report_section confidence.md "$steps/confidence.py" "$work/data" "$work/decode"
show_scores decode
write_results
write_report decode
