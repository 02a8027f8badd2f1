#!/usr/bin/env bash
# Lui and Menon 2019 on wrist actions: four classifiers, PCA, personalised and generalised models, and the sensors.
#
# usage: recipes/arm_motions/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'Inertial/*.mat'
set_up
trials=--trials
[ -n "$test_subjects" ] || folds=${folds:-0}

stage 0 "Write the manifest"
prepare_corpus "$steps/arm_actions.py"

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "The HMM decoder, for comparison"
test_system decode "HMM decoder" "${best_flags[@]}"
step ablation.md to_file "$work/ablation.md" actdec ablate "$work/data" --trials ${jobs:+"--jobs=$jobs"} --folds 4 \
  --emissions gmm --sensor 'acc=acc*' --sensor 'gyro=gyro*'

stage 3 "Seven features of each channel and quaternion"
step features.csv actdec features "$work/data" --out "$work/features.csv" --filter median:3 --features thermal \
  --derive 'quaternion-deg=acc*+gyro*'

stage 4 "The paper's comparisons"
report_section experiments.md "$recipe/local/experiments.py" "$work/features.csv" "$work/decode" "$work/ablation.md"

stage 5 "Score"
write_results
write_report decode
