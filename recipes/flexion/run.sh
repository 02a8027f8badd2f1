#!/usr/bin/env bash
# Rubiano et al. 2015 with the knee for the elbow: tell flexion from extension by EMG alone.
#
# usage: recipes/flexion/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus '*/*[NA]sitting*.csv'
set_up

stage 0 "Write the signals and the manifests"
prepare_corpus "$steps/lower_limb.py"

stage 1 "Flexions and extensions, by the sign of the angular velocity"
step movements actdec detect "$work/prepared/seated/manifest.csv" --by flexion --use angle --out "$work/movements"

stage 2 "Import, with those as labels"
import_manifest "$work/prepared/seated_labelled/manifest.csv"

stage 3 "Find them again in the unsegmented EMG, by the HMM decoder"
test_system decode "HMM decoder, on four muscles" --use 'emg*' --filter highpass:20 "${best_flags[@]}"

stage 4 "The feature pair, the SVM and noise"
report_section experiments.md "$recipe/local/experiments.py" "$work/data" "$work/decode"

stage 5 "Score"
write_results
write_report decode
