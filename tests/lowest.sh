#!/bin/sh
# Run the quick tests and each command with the lowest versions that pyproject.toml allows,
# in a virtual environment (VENV, or a temporary one). Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
venv=${VENV:-$scratch/venv}
python3 -m venv "$venv"
"$venv/bin/pip" install --quiet uv
"$venv/bin/uv" pip install --quiet --python "$venv/bin/python" --resolution lowest-direct \
    --editable ".[test]"

export NUMBA_CACHE_DIR="$venv/compiled"
while read -r command; do
    echo "fadeout $command"
    "$venv/bin/fadeout" $command </dev/null >/dev/null
done <<END
--help
predict --help
network karate --save $scratch/karate.graphml
predict $scratch/karate.graphml --r0 3 --theory node --plot $scratch/path.png
exact star:n=8 --r0 3 --json
simulate mixed:n=20 --r0 2 --precision 0.1
control karate --r0 4 --budget 5 --theory node
outbreak karate --probability 0.2 --runs 100
derive mixed
sweep exact mixed:n=10 --vary r0=2,3
END
# Some pairs of Typer and Click let a missing argument through.
"$venv/bin/fadeout" network 2>&1 | grep "Missing argument"
"$venv/bin/pytest" --quiet -m "not slow" "$@"
