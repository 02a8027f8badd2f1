#!/usr/bin/env bash
# What each mechanism of the default is worth on several corpora, beside the rivals and the paper's system.
#
# usage: recipes/ablation/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus '*/data/wav.scp'
[ -z "$test_subjects" ] || fail "this recipe tests every subject of each corpus. Leave out --test-subjects."
set_up

seed=$(printf '%s\n' "${best_flags[@]}" | sed -n '/^--seed=/p' | tail -n 1) # it deals the folds, so all systems get it
names=()
for index in "$corpus"/*/data/wav.scp; do names+=("$(basename "${index%/data/wav.scp}")"); done

# folder_of NAME SYSTEM: where that corpus's own recipe has left the system or, failing that, where it is made here.
folder_of() {
  if [ -z "$has_training_flags$folds" ] && [ -f "$corpus/$1/RESULTS.md" ] && [ -f "$corpus/$1/$2/folds.tsv" ]; then
    echo "$corpus/$1/$2"
  else
    echo "$work/$1_$2"
  fi
}

# on_each_corpus SYSTEM FLAG...
on_each_corpus() {
  for name in "${names[@]}"; do
    [ "$(folder_of "$name" "$1")" != "$work/${name}_$1" ] ||
      step "${name}_$1" actdec crossval "$corpus/$name/data" --out "$work/${name}_$1" ${jobs:+"--jobs=$jobs"} \
        ${folds:+"--folds=$folds"} ${seed:+"$seed"} "${@:2}"
  done
}

stage 0 "Train the default, unless the corpus's recipe has"
on_each_corpus decode "${best_flags[@]}"

stage 1 "The same for the rivals, and the systems with no network"
on_each_corpus gmm --preset gmm
on_each_corpus plain --config "$steps/plain_network.toml"
on_each_corpus paper --preset paper
for name in "${names[@]}"; do
  [ "$(folder_of "$name" forest)" != "$work/${name}_forest" ] ||
    forest_step "${name}_forest" "$corpus/$name/data" "$(folder_of "$name" decode)"
done

stage 2 "Decode without each mechanism in turn"
for name in "${names[@]}"; do
  step "$name.json" run_script "$recipe/local/measure.py" "$work/$name.json" "$corpus/$name/data" ${jobs:+"--jobs=$jobs"} \
    --default "$(folder_of "$name" decode)" --plain "$(folder_of "$name" plain)" --life "$corpus/$name/life_data" \
    --rival "Mixtures alone" "$(folder_of "$name" gmm)" --rival "Random forest" "$(folder_of "$name" forest)" \
    --rival "The paper's system" "$(folder_of "$name" paper)"
  reported+=(--figures "$work/$name.json")
done

stage 3 "Write the results"
write_results_with "$recipe/local/results.py" "${reported[@]}"
