#!/usr/bin/env bash
# Find and count the sets of 15 exercises in whole gym sessions from a wristband, and invent none in ordinary life.
#
# usage: recipes/gym/run.sh --corpus DIR [--life DIR] [--watch-life DIR] [--bouts DIR] [options]
#   --life DIR         nurses' shifts, as NURSE/SHIFT/ACC.csv
#   --watch-life DIR   WISDM's everyday activities, as accel/data_SUBJECT_accel_watch.txt
#   --bouts DIR        the corpus of the recipe bouts, which shares five exercises with this one

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'Subject*/*_segment*.csv'
[ -z "$life" ] || require_files --life "$life" '*/*/ACC.csv'
[ -z "$watch_life" ] || require_files --watch-life "$watch_life" 'accel/data_*_accel_watch.txt'
[ -z "$bouts" ] || require_files --bouts "$bouts" '*/*/P*/Session*/*.csv'
set_up
split=--folds=${folds:-2} # for the further systems, which are only compared with each other
[ -z "$test_subjects" ] || split=--test-subjects=$test_subjects

stage 0 "Join each session into one recording, as a wristband would have made it"
prepare_corpus "$steps/ulift.py"

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"
[ -z "$life" ] || import_other life "$steps/workdays.py" "$life"
[ -z "$watch_life" ] || import_other watch_life "$steps/watch_life.py" "$watch_life" wristband
[ -z "$bouts" ] || import_other bouts "$steps/cara.py" "$bouts"

stage 2 "Train, and decode unseen subjects"
test_system decode "Best system" "${best_flags[@]}"
report_section counts.md "$recipe/local/counts.py" "$work/data" "$work/decode"

stage 3 "False sets in ordinary life, when trained on gym alone"
[ -z "$life" ] || test_false_sets decode life "Trained on gym alone, tested on shifts"
[ -z "$watch_life" ] || test_false_sets decode watch_life "Trained on gym alone, tested on watch-life"

stage 4 "With --life, train with other nurses' shifts as well; in two folds unless --folds says otherwise"
if [ -n "$life" ]; then
  step joined_data run_script "$steps/join_data.py" "$work/joined_data" "$work/data" "$work/life_data"
  every_other_nurse=$(sed 1d "$work/life_prepared/manifest.csv" | cut -d, -f2 | LC_ALL=C sort -u | sed -n 'p;n' | paste -sd, -)
  step with_life actdec crossval "$work/joined_data" --out "$work/with_life" ${jobs:+"--jobs=$jobs"} \
    "$split${test_subjects:+,$every_other_nurse}" "${best_flags[@]}"
  crossval timed "$split" "${best_flags[@]}"
  note_false_sets with_life joined_data "Trained with other nurses' shifts, tested on shifts"
  [ -z "$watch_life" ] || test_false_sets with_life watch_life "Trained with shifts, tested on watch-life"
  test_false_sets timed life "Trained on the same gym subjects with no shifts, tested on shifts"
fi
report_false_sets

stage 5 "Unusual sets, the sensor worn another way, and with --bouts another study's watch"
report_section altered.md "$recipe/local/altered.py" "$work/data" "$work/decode"
report_section placements.md "$recipe/local/placements.py" "$work/data" "$work/decode" ${life:+"$work/life_data"}
[ -z "$bouts" ] || report_section other_study.md "$recipe/local/other_study.py" "$work/decode" "$work/bouts_data"

stage 6 "With --seeds, other seeds; and the rivals: a plain network, and a forest"
test_seeds decode "${best_flags[@]}"
test_plain_network
test_forest decode

stage 7 "Train on mixed placements, and from logs with no times; in two folds unless --folds says otherwise"
crossval timed "$split" "${best_flags[@]}"
import_other mixed "$recipe/local/mixed_wear.py" "$work/data"
step mixed actdec crossval "$work/mixed_data" --out "$work/mixed" ${jobs:+"--jobs=$jobs"} "$split" "${best_flags[@]}"
report_section mixed.md "$recipe/local/mixed_training.py" "$work/data" "$work/timed" "$work/mixed"
for system in logs:0 wrong_logs:0.1; do
  name=${system%:*}
  import_other "$name" "$recipe/local/as_logs.py" "$work/prepared" "${system#*:}"
  step "$name" actdec crossval "$work/${name}_data" --out "$work/$name" ${jobs:+"--jobs=$jobs"} "$split" "${best_flags[@]}"
done
report_section logs.md "$recipe/local/logs.py" "$work/data" "$work/timed" "$work/logs" "$work/wrong_logs"

stage 8 "With no network: the paper's settings"
test_rung 0

stage 9 "Windows, states and an LDA that are derived from the data"
test_rung 1

stage 10 "The seconds around each frame, a garbage model, and a threshold"
test_rung 2

stage 11 "The discriminative pass, which makes it the preset gmm; and each step's false sets"
test_rung 4
for rung in paper:"Paper preset" derived:"Derived settings" span:"Span, garbage model and threshold" gmm:"Mixtures alone"; do
  [ -z "$life" ] || test_false_sets "${rung%:*}" life "${rung#*:}, tested on shifts"
done
[ -z "$watch_life" ] || test_false_sets gmm watch_life "Mixtures alone, tested on watch-life"
report_false_sets rungs "False sets with no network"

stage 12 "Score"
show_scores decode
write_results
write_report decode
