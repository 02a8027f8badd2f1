#!/usr/bin/env bash
# Set up the environment as the recipes do, and run pytest in the checkout with any arguments.
set -euo pipefail

# shellcheck source=../recipes/path.sh
. "$(dirname "$0")/../recipes/path.sh"
use_actdec dev
cd "$actdec_checkout"
exec "$python" -m pytest "$@"
