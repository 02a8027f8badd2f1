#!/usr/bin/env bash
# What each mechanism of the default is worth on several corpora, beside the rivals and the paper's system.
#
# usage: recipes/ablation/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus '*/data/wav.scp'
[ -z "$folds$test_subjects" ] || fail "this recipe tests each third of the subjects in turn. Leave out --folds and --test-subjects."
set_up
names=()
for index in "$corpus"/*/data/wav.scp; do names+=("$(basename "${index%/data/wav.scp}")"); done

# in_thirds SYSTEM FLAG...: each third of each corpus's subjects is tested with a seed of its own -> WORK/NAME_SYSTEM1, ...
in_thirds() {
  for name in "${names[@]}"; do
    for third in 1 2 3; do
      step "${name}_$1$third" actdec crossval "$corpus/$name/data" --out "$work/${name}_$1$third" ${jobs:+"--jobs=$jobs"} \
        --test-subjects "$(run_script "$steps/share.py" "$corpus/$name/data" 3 "$third")" "--seed=$third" "${@:2}"
    done
  done
}

stage 0 "Train the default"
in_thirds default "${best_flags[@]}"

stage 1 "Train the rivals, and the systems with no network"
in_thirds gmm --preset gmm
in_thirds plain --config "$steps/plain_network.toml"
in_thirds normalised --config "$steps/plain_network.toml" --normalize subject
in_thirds paper --preset paper
for name in "${names[@]}"; do
  for third in 1 2 3; do
    step "${name}_forest$third" run_script "$steps/forest.py" "$corpus/$name/data" "$work/${name}_default$third" \
      "$work/${name}_forest$third" ${jobs:+"--jobs=$jobs"}
  done
done

stage 2 "Decode without each mechanism in turn"
for name in "${names[@]}"; do
  life=$corpus/$name/life_data
  step "$name.json" run_script "$recipe/local/measure.py" "$work/$name.json" "$corpus/$name/data" ${jobs:+"--jobs=$jobs"} \
    --default "$work/${name}_default"[123] --life "$life" \
    --plain "$work/${name}_plain"[123] \
    --rival "Plain network, normalised by subject" "$work/${name}_normalised"[123] \
    --rival "Mixtures alone" "$work/${name}_gmm"[123] \
    --rival "Random forest" "$work/${name}_forest"[123] --rival "The paper's system" "$work/${name}_paper"[123]
  reported+=(--figures "$work/$name.json")
done

stage 3 "Write the results"
write_results_with "$recipe/local/results.py" "${reported[@]}"
