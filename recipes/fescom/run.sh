#!/usr/bin/env bash
# Li et al. 2021 on wrist actions: FESCOM beside the plain wrapper, around kNN, naive Bayes and a forest.
#
# usage: recipes/fescom/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'Inertial/*.mat'
set_up
trials=--trials
[ -n "$test_subjects" ] || folds=${folds:-2}

stage 0 "Write the manifest"
prepare_corpus "$steps/arm_actions.py"

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "The HMM decoder, for comparison"
test_system decode "HMM decoder" "${best_flags[@]}"

stage 3 "Sixty features"
step features.csv actdec features "$work/data" --out "$work/features.csv" --filter median:3 --features fescom

stage 4 "Selection"
report_section experiments.md "$recipe/local/experiments.py" "$work/features.csv" "$work/decode"

stage 5 "Score"
write_results
write_report decode
