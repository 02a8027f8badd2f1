#!/usr/bin/env bash
# Make the built-in finder again, from simulated movement alone, and measure it on whichever real corpora are given.
# It needs none. --examples is the number of simulated scenes that it learns from.
#
# usage: recipes/finder/run.sh [--corpus DIR] [--life DIR] [--watch-life DIR] [--bouts DIR] [--physio DIR] [--knee-pad DIR] [options]
#   --corpus DIR       the corpus of the recipe gym
#   --life DIR         nurses' shifts, and
#   --watch-life DIR   WISDM's everyday activities, both as in that recipe
#   --bouts DIR        the corpus of the recipe bouts
#   --physio DIR       the corpus of the recipe physio
#   --knee-pad DIR     KneE-PAD, as Subject_N/LABEL/Trial_K/imu.npy
#   --finder FILE      measure this finder, such as the package's own, and train none

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
[ -z "$corpus" ] || require_corpus 'Subject*/*_segment*.csv'
[ -z "$life" ] || require_files --life "$life" '*/*/ACC.csv'
[ -z "$watch_life" ] || require_files --watch-life "$watch_life" 'accel/data_*_accel_watch.txt'
[ -z "$bouts" ] || require_files --bouts "$bouts" '*/*/P*/Session*/*.csv'
[ -z "$physio" ] || require_files --physio "$physio" 's*/e*/u1/test.txt'
[ -z "$knee_pad" ] || require_files --knee-pad "$knee_pad" 'Subject_*/*/Trial_*/imu.npy'
[ -z "$finder" ] || [ -f "$finder" ] || fail "--finder: $finder is no file. In a checkout, the built-in one is decoder/finder/built_in.finder."
set_up demo

corpora=()
add_corpus() { import_other "$@" && corpora+=("$1"); }

stage 0 "Train the finder on simulated movement, unless --finder gives one"
if [ -n "$finder" ]; then
  step built_in.finder cp "$finder" "$work/built_in.finder"
else
  step built_in.finder run_script "$recipe/local/train.py" "$work/built_in.finder" "${best_flags[@]}"
fi

stage 1 "Prepare and import the real corpora"
[ -z "$corpus" ] || add_corpus gym "$steps/ulift.py" "$corpus"
[ -z "$corpus" ] || add_corpus turned "$recipe/local/turned.py" "$work/gym_prepared"
add_corpus shoulder "$steps/shoulder_sets.py"
[ -z "$physio" ] || add_corpus physio "$recipe/local/physio_sets.py" "$physio"
[ -z "$knee_pad" ] || add_corpus knee_pad "$recipe/local/knee_pad_sets.py" "$knee_pad"
[ -z "$bouts" ] || add_corpus bouts "$steps/cara.py" "$bouts"
[ -z "$life" ] || add_corpus life "$steps/workdays.py" "$life"
[ -z "$watch_life" ] || add_corpus watch_life "$steps/watch_life.py" "$watch_life" wristband

stage 2 "Discover the sets"
folders=()
for name in "${corpora[@]}"; do
  step "$name" actdec discover "$work/${name}_data" --out "$work/$name" --finder "$work/built_in.finder" --no-page ${jobs:+"--jobs=$jobs"}
  folders+=("$work/$name")
done

stage 3 "Score them, beside a detector of autocorrelation"
report_section sets.md "$recipe/local/sets.py" "${folders[@]}"
sections=("$work/sets.md")

stage 4 "With --corpus, train on the named groups, and on the true labels; in two folds unless --folds says otherwise"
if [ -n "$corpus" ]; then
  split=--folds=${folds:-2}
  [ -z "$test_subjects" ] || split=--test-subjects=$test_subjects
  import_other named "$recipe/local/name_groups.py" "$work/gym_prepared" "$work/gym_data" "$work/gym"
  crossval_of gym_data from_labels "$split" "${best_flags[@]}"
  crossval_of named_data from_groups "$split" "${best_flags[@]}"
  report_section naming.md "$recipe/local/naming.py" "$work/gym_data" "$work/from_labels" "$work/from_groups"
  sections+=("$work/naming.md")
fi

stage 5 "Write the results"
write_results_with "$steps/sections.py" "$recipe/local/about.md" "${sections[@]}"
