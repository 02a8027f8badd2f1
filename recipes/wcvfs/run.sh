#!/usr/bin/env bash
# Pan et al. 2022 on lower-limb EMG and knee angles: grade subjects as healthy or with a knee pathology.
#
# usage: recipes/wcvfs/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus '*/*[NA]sitting*.csv'
set_up
trials=--trials
filters=(--filter 'emg*=highpass:20' --filter 'emg*=notch:60' --filter angle=lowpass:5.5)

stage 0 "Write the signals, the manifest and the grades"
prepare_corpus "$steps/lower_limb.py"

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"

stage 2 "Which exercise a recording holds, by the HMM decoder"
test_system decode "HMM decoder: which exercise" "${filters[@]}" "${best_flags[@]}"

stage 3 "Active segments, and each subject's features"
step active actdec detect "$work/data" --by envelope --out "$work/active" "${filters[@]}" --use 'emg*'
for amplitudes in plain log; do
  step "$amplitudes.csv" actdec features "$work/data" --out "$work/$amplitudes.csv" "${filters[@]}" --segments "$work/active" \
    --features wcvfs --full-range 135 --rows subject --grades "$work/prepared/grades.csv" --amplitudes "$amplitudes"
done

stage 4 "Selection and fusion"
report_section experiments.md "$recipe/local/experiments.py" "$work/plain.csv" "$work/log.csv" "$work/decode"

stage 5 "Score"
write_results
write_report decode
