#!/usr/bin/env bash
# Tell five everyday behaviours apart in people's own lives, from one accelerometer on the thigh, at 12.5 Hz.
#
# usage: recipes/thigh_life/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 'ground_truth/P*.parquet'
set_up acti-motus

# from_laboratory NAME FLAG...: train on the laboratory alone, and decode unseen people's own lives -> WORK/NAME_in_life
from_laboratory() {
  on_unseen_subjects_of laboratory_data "$@"
  step "$1_in_life" run_script "$steps/decode_dealt.py" "$work/$1_in_life" "$work/life_data" "$work/$1" \
    --same-subjects ${jobs:+"--jobs=$jobs"}
}

stage 0 "Part each file into the laboratory and free living, and write the label files"
prepare_corpus

stage 1 "Import"
import_manifest "$work/prepared/manifest.csv"
import_other laboratory "$recipe/local/prepare.py" "$corpus" laboratory
import_other life "$recipe/local/prepare.py" "$corpus" free-living

stage 2 "The best system, trained on everything, and on the laboratory alone"
test_system decode "Best system" "${best_flags[@]}"
from_laboratory laboratory "${best_flags[@]}"

stage 3 "With --seeds, the same with other seeds"
test_seeds decode "${best_flags[@]}"
rows=()
for ((seed = 0; seed < ${seeds:-1}; seed++)); do
  suffix=''
  if [ "$seed" -gt 0 ]; then
    suffix=_seed$seed
    from_laboratory "laboratory$suffix" "${best_flags[@]}" "--seed=$seed"
  fi
  rows+=(--row "$work/decode$suffix" "Best system, trained on everything")
  rows+=(--row "$work/laboratory${suffix}_in_life" "Best system, trained in the laboratory")
done

stage 4 "The rivals: a plain network, trained in both ways, and acti-motus"
if has_jax; then
  test_plain_network
  from_laboratory plain_laboratory --config "$steps/plain_network.toml"
  rows+=(
    --row "$work/plain" "Plain network, trained on everything"
    --row "$work/plain_laboratory_in_life" "Plain network, trained in the laboratory"
  )
fi
if "$python" -c 'import actimotus' 2>/dev/null; then
  data_step acti_motus run_script "$recipe/local/acti_motus.py" "$work/acti_motus" "$corpus"
  rows+=(--row "$work/acti_motus" "acti-motus")
else
  echo 'acti-motus is left out. To compare with it: pip install "actdec[acti-motus]"' >&2
fi

stage 5 "Score"
report_section free_living.md "$recipe/local/free_living.py" "$work/life_data" "${rows[@]}"
show_scores decode
write_results
write_report decode
