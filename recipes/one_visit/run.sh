#!/usr/bin/env bash
# Exercises that a model was never taught, and a person's own exercises learned from one visit.
# It runs on the corpus of the recipe gym, and on the shoulder data that comes with the package seglearn.
#
# usage: recipes/one_visit/run.sh --corpus DIR [--life DIR] [options]
#   --life DIR   nurses' shifts, as NURSE/SHIFT/ACC.csv

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'Subject*/*_segment*.csv'
[ -z "$life" ] || require_files --life "$life" '*/*/ACC.csv'
[ -z "$folds" ] || fail "this recipe tests a third of the subjects in each of three draws. Leave out --folds."
set_up demo

# study CORPUS DATA [TEST_SUBJECTS]: three models, each without a third of the exercises -> WORK/CORPUS1.actdec, ...
study() {
  draws=()
  for draw in 1 2 3; do
    import_other "$1$draw" "$steps/left_out.py" "$2" "$draw" ${3:+"$3"}
    step "$1$draw.actdec" actdec train "$work/$1${draw}_data" "$work/$1$draw.actdec" ${jobs:+"--jobs=$jobs"} "${best_flags[@]}"
    draws+=(--draw "$work/$1${draw}_prepared" "$work/$1$draw.actdec")
  done
}

# measure NAME SCRIPT ARGUMENT...: a section of RESULTS.md, on the draws of the last study
measure() {
  report_section "$1" "$recipe/local/$2" "${@:3}" "${draws[@]}" ${jobs:+"--jobs=$jobs"}
}

stage 0 "Join each session into one recording, as a wristband would have made it"
prepare_corpus "$steps/ulift.py"

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"
[ -z "$life" ] || import_other life "$steps/workdays.py" "$life"
gym=("$work/data" --title gym ${life:+--life "$work/life_data"})

stage 2 "Train without a third of the exercises, and decode unseen subjects"
study gym "$work/data" "$test_subjects"
step decode run_script "$recipe/local/decode.py" "$work/decode" "${gym[@]}" "${draws[@]}" ${jobs:+"--jobs=$jobs"}
measure gym_untaught.md untaught.py "${gym[@]}"

stage 3 "Adapt to each unseen subject's first session"
measure gym_adapted.md adapted.py "${gym[@]}"

stage 4 "Train on that session alone"
measure gym_alone.md alone.py "${gym[@]}"

stage 5 "Stages 2 and 3 on shoulder"
import_other shoulder "$steps/shoulder_sets.py"
study shoulder "$work/shoulder_data"
measure shoulder_untaught.md untaught.py "$work/shoulder_data" --title "shoulder, spliced"
measure shoulder_adapted.md adapted.py "$work/shoulder_data" --title "shoulder, spliced" --halves

stage 6 "Write the results"
write_results_with "$recipe/local/results.py" "$work/data" "${reported[@]}"
