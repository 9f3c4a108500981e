# Sourced by the other scripts. Sets $root and $venv, and defines `ensure_venv [EXTRA]`, which makes
# .venv on first use and installs again when pyproject.toml changes. All it says goes to standard error.
# After `want_compiled_core`, it also compiles the core whenever that has changed.
root=$(CDPATH='' cd -- "$(dirname -- "$(readlink -f -- "$0")")/.." && pwd)
venv=$root/.venv
core=

find_python() {
    for python in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            return
        fi
    done
    echo "Hearthwise needs Python 3.11 or later on PATH." >&2
    exit 1
}

want_compiled_core() {
    [ "${HEARTHWISE_COMPILED:-}" = 0 ] && return
    set -- "$root/engine/hearthwise/core" "$root/engine/hearthwise/domain" "$root/scripts"
    core=$(find "$@" -name '*.py' -exec cksum {} + | sort | cksum)
}

ensure_venv() {
    stamp=$venv/installed${1:+-$1}
    wanted="$root $(cksum <"$root/pyproject.toml")"
    if [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then
        [ -z "$core" ] || [ "$(cat "$venv/compiled" 2>/dev/null)" = "$core" ] && return
    fi
    find_python
    "$python" "$root/scripts/_install.py" "$stamp" "$wanted" "${1:-}" "$core" >&2 </dev/null
}
