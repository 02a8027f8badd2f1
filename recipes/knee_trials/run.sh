#!/usr/bin/env bash
# The experiments of Hartmann, Liu and Schultz (2020) on pre-cut trials from a knee bandage, then unseen subjects.
# The paper's split mixes all subjects, so --test-subjects leaves out stages 2 to 4, and 6, which makes its own split.
#
# usage: recipes/knee_trials/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus train.csv
set_up
trials=--trials
[ -n "$test_subjects" ] || folds=${folds:-0}

paper_flags=(--preset paper --normalize trial --split random --folds 10 --confidence none)

# paper_system LDA_DIM CONTEXT. One that two experiments share runs once.
paper_system() {
  crossval "lda$1_context$2" "${paper_flags[@]}" --lda-dim "$1" --context "$2"
}

stage 0 "Write the manifest"
prepare_corpus

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

if [ -z "$test_subjects" ]; then
  stage 2 "The paper's baseline"
  paper_system 0 0
  report lda0_context0 "Paper's baseline"

  stage 3 "The sweep of LDA dimensions"
  for lda_dim in 4 8 13 24; do paper_system "$lda_dim" 0; done
  report lda13_context0 "Paper's system, LDA to 13"

  stage 4 "Stacking, without and with LDA; and LDA with fewer trials"
  for lda_dim in 0 13; do for context in 0 1 2; do paper_system "$lda_dim" "$context"; done; done
  report_section experiments.md "$recipe/local/experiments.py" "${tested[@]}"
  curve=()
  for count in 12 24 45; do
    step "few${count}_data" run_script "$recipe/local/fewer.py" "$work/few${count}_data" "$work/data" "$count"
    for lda_dim in 0 13; do
      name=few${count}_lda$lda_dim
      step "$name" actdec crossval "$work/few${count}_data" --out "$work/$name" ${jobs:+"--jobs=$jobs"} --trials \
        "${paper_flags[@]}" --lda-dim "$lda_dim"
      curve+=("$work/$name")
    done
  done
  report_section curve.md "$recipe/local/curve.py" "$work/data" "${curve[@]}" "$work/lda0_context0" "$work/lda13_context0"
fi

stage 5 "The best system, on unseen subjects"
test_system decode "Best system, unseen subjects" "${best_flags[@]}"

stage 6 "Shared units against whole activities, with few trials and with all"
[ -n "$test_subjects" ] || report_section sharing.md "$recipe/local/sharing.py" "$work/data" "$recipe/conf/lexicon.txt"

stage 7 "Score"
show_scores decode
write_results
write_report decode
