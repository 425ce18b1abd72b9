# Finds the tools that the other scripts need. One that is missing is installed under .tools and put
# on PATH. To be sourced at the repository's root.

WASM=wasm32-unknown-unknown
TOOLS="$PWD/.tools"

has() { command -v "$1" >/dev/null; }

# from_conda_forge NAME PACKAGE...
from_conda_forge() {
  local prefix="$TOOLS/$1" installer
  shift
  if [ "$(cat "$prefix/packages" 2>/dev/null)" != "$*" ]; then
    for installer in micromamba mamba conda ""; do has "$installer" && break; done
    if [ -z "$installer" ]; then
      echo "error: this needs $*. Install that, or micromamba, which fetches it from conda-forge." >&2
      exit 1
    fi
    rm -rf "$prefix"
    "$installer" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@"
    echo "$*" >"$prefix/packages"
  fi
  PATH="$prefix/bin:$PATH"
}

need_wasm_target() {
  [ -d "$(rustc --print target-libdir --target $WASM 2>/dev/null)" ] && return
  [ ! -d "$TOOLS/rust" ] && has rustup && rustup target add $WASM && return
  from_conda_forge rust "rust>=1.88" rust-std-$WASM
}

need_node() {
  local recent='const [a, b] = process.versions.node.split(".").map(Number);
    process.exit(a >= 24 || (a == 22 && b >= 13) || (a == 20 && b >= 19) ? 0 : 1)'
  has npm && node -e "$recent" || from_conda_forge node "nodejs>=22.13"
}

need_node_modules() {
  need_node
  if ! cmp -s web/package-lock.json web/node_modules/package-lock.json; then
    (cd web && npm ci --no-audit --no-fund --loglevel error)
    cp web/package-lock.json web/node_modules/
  fi
}

# The oracle of the dialect go. Debian's is too old.
need_go() {
  has go && [[ "$(go env GOVERSION)" =~ ^go1\.([0-9]+) ]] && ((BASH_REMATCH[1] >= 25)) && return
  from_conda_forge go "go-nocgo=1.26"
}

# Sets CHROMIUM to the browser's path. Fails if there is none.
find_chromium() {
  local name names=(chromium chromium-browser google-chrome)
  [ -z "${CHROMIUM:-}" ] || names=("$CHROMIUM")
  for name in "${names[@]}"; do
    has "$name" && CHROMIUM="$(command -v "$name")" && export CHROMIUM && return
  done
  return 1
}

need_chromium() {
  find_chromium && return
  echo "error: this needs Chromium. Put it on PATH, or set CHROMIUM to its path." >&2
  exit 1
}
