#!/usr/bin/env bash
# The quick start: seven shoulder exercises, from a smartwatch. The data comes with the package seglearn.
# It has no continuous recording, so each subject's sets are shuffled and spliced into one.
#
# usage: recipes/shoulder/run.sh [--unknown DIR] [--watch-life DIR] [options]
#   --unknown DIR      holds UTD-MHAD's folder Inertial
#   --watch-life DIR   holds WISDM's folders accel and gyro of the watch; --life DIR means the same

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
[ -z "$corpus" ] || require_corpus watch_dataset.npy
watch_life=${watch_life:-$life}
for sensor in accel gyro; do
  [ -z "$watch_life" ] || require_files --watch-life "$watch_life" "$sensor/data_*_${sensor}_watch.txt"
done
set_up demo

stage 0 "Splice each subject's sets into one unsegmented recording; also as CSV files, for the tutorial"
prepare_corpus "$steps/shoulder_sets.py"
step study run_script "$recipe/local/study.py" "$work/study" "$work/prepared"

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "Train, and decode unseen subjects"
test_system decode "Best system, on spliced recordings" "${best_flags[@]}"

stage 3 "Count the repetitions"
report_section counts.md "$recipe/local/counts.py" "$work/data" "$work/decode"

stage 4 "The confidence; with --unknown, other arm movements; with --watch-life, false sets"
[ -z "$unknown" ] || import_other unknown "$recipe/local/unknown.py" "$unknown"
report_section confidence.md "$steps/confidence.py" "$work/data" "$work/decode" ${unknown:+--unknown "$work/unknown_data"}
if [ -n "$watch_life" ]; then
  import_other watch_life "$steps/watch_life.py" "$watch_life" watch
  test_false_sets decode watch_life "Best system, tested on watch-life"
fi
report_false_sets

stage 5 "Score"
show_scores decode --timeline
write_results
write_report decode
