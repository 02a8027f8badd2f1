#!/usr/bin/env bash
# A quick verdict on a change to training or search, beside the figures of another commit.
# The models are kept while their own code is unchanged, so a change to the search or the decision only decodes again.
#
# usage: recipes/scoreboard/run.sh --corpus DIR [--against FILE] [options]
#   --against FILE   the RESULTS.md of another run of this recipe (default: the one in its folder)

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'gym/data/wav.scp'
[ -z "$folds$test_subjects" ] || fail "this recipe chooses its own test subjects. Leave out --folds and --test-subjects."
[ -z "$against" ] || [ -f "$against" ] || fail "--against: $against is not a file."
set_up

# test_on NAME COUNT N...: one model, which is tested on these of COUNT folds -> WORK/NAME
test_on() {
  step "$1" actdec crossval "$corpus/$1/data" --out "$work/$1" --jobs=1 "${best_flags[@]}" \
    --test-subjects "$(run_script "$steps/share.py" "$corpus/$1/data" "${@:2}")"
}

train_gym() {
  test_on gym 5 1 5
  import_other draw "$steps/left_out.py" "$corpus/gym/data" 1
  step draw.actdec actdec train "$work/draw_data" "$work/draw.actdec" --jobs=1 "${best_flags[@]}"
}

train_others() {
  for name in knee hapt emg_gestures; do
    [ ! -d "$corpus/$name/data" ] || test_on "$name" 3 1
  done
}

# Two processes gain more from two cores than one does with two jobs.
side_by_side() {
  local first status=0
  "$1" &
  first=$!
  [ "$jobs" != 1 ] || wait "$first"
  "$2" &
  wait $! || status=$?
  wait "$first" && return "$status"
}

measure() { run_script "$recipe/local/measure.py" "$work/$1" "$corpus" "$work" "${@:2}"; }
measure_gym() { measure gym.json gym others; }
measure_visits() { measure visits.json visits; }

stage 0 "Train"
ACTDEC_STEP_SOURCES="frontend decoder/model decoder/training" side_by_side train_gym train_others

stage 1 "Decode"
side_by_side measure_gym measure_visits

stage 2 "Write the results, and compare"
write_results_with "$recipe/local/results.py" "$work/gym.json" "$work/visits.json" --against "${against:-$recipe/RESULTS.md}"
