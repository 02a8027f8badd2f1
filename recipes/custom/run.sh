#!/usr/bin/env bash
# Your own recordings: measure how well unseen subjects are decoded, then train WORK/model.actdec on everyone.
# Copy it with `actdec recipe custom DIR`, and put your settings in conf/best.toml.
#
# usage: recipes/custom/run.sh --corpus DIR [options]     (DIR holds manifest.csv)

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus manifest.csv
set_up

stage 0 "Import"
import_manifest "$corpus/manifest.csv"

stage 1 "Train, and decode unseen subjects"
test_system decode "Best system" "${best_flags[@]}"

stage 2 "Score"
show_scores decode --timeline
write_results
write_report decode

stage 3 "Train on everyone"
train_model model.actdec "${best_flags[@]}"
echo "To decode new recordings: actdec decode $(printf %q "$work/model.actdec") FILE... --out DIR"
