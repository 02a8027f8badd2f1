#!/usr/bin/env bash
# Patients with a knee pathology: which exercise a trial is, and whether it was done rightly or in which wrong way.
# The best system is `actdec assess`. With a training flag, such as --preset auto, the HMM decoder is tested too.
#
# usage: recipes/knee_pad/run.sh --corpus DIR [--leg-angles DIR] [options]
#
# --leg-angles DIR adds a test of the knee's range against a camera's.

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'Subject_*/[0-5]/Trial_*/imu.npy'
[ -z "$leg_angles" ] || require_files --leg-angles "$leg_angles" 'parsed_h5_csv/*/*/*.csv'
set_up
trials=--trials
sections=("$work/decode/forms.md")

decoder_scores() { printf '## The HMM decoder, on all tested patients\n\n' && actdec score "$@" --trials; }

stage 0 "Write a recording for each trial, and the manifest"
prepare_corpus

stage 1 "Import, and again with every injured leg as the right one"
import_manifest "$work/prepared/manifest.csv"
import_other mirrored "$recipe/local/prepare.py" "$corpus" --injured-right

stage 2 "Features of each trial"
step features.parquet actdec features "$work/mirrored_data" --out "$work/features.parquet" --features fescom,course

stage 3 "The exercise and its form, on new patients, beside a forest"
step decode run_script "$recipe/local/forms.py" "$work/decode" "$work/features.parquet" \
  ${test_subjects:+"--test-subjects=$test_subjects"} ${folds:+"--folds=$folds"}

stage 4 "The HMM decoder, if a training flag is given"
if [ -n "$has_training_flags" ]; then
  on_unseen_subjects_of mirrored_data hmm "${best_flags[@]}"
  step hmm.md to_file "$work/hmm.md" decoder_scores "$work/mirrored_data" "$work/hmm"
  sections+=("$work/hmm.md")
fi

stage 5 "Range of motion"
step ranges.md run_script "$recipe/local/ranges.py" "$work/ranges.md" "$work/data"
sections+=("$work/ranges.md")
if [ -n "$leg_angles" ]; then
  step angles.md run_script "$recipe/local/angles.py" "$work/angles.md" "$leg_angles"
  sections+=("$work/angles.md")
fi

stage 6 "Results"
write_results_with "$steps/sections.py" "$recipe/local/about.md" "${sections[@]}"
