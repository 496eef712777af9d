# shellcheck shell=bash
# Sourced by the other scripts: finds what is missing on this machine, reports it and installs it.
# System packages come from apt. Everything else goes under ~/.cache/fonds-tools or tests/node_modules.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools=${XDG_CACHE_HOME:-$HOME/.cache}/fonds-tools
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin:$tools/seaweedfs/bin:/usr/sbin
missing=()
is_blocked=false

say() { printf '%s\n' "$*" >&2; }
fail() { say "error: $*"; exit 1; }
has() { command -v "$1" >/dev/null; }
has_file() { compgen -G "$1" >/dev/null; }
has_postgres() { has initdb || has_file '/usr/lib/postgresql/*/bin/initdb' || has_file '/usr/pgsql-*/bin/initdb'; }
has_venv() { python3 -c 'import ensurepip' 2>/dev/null; }
has_seven_zip() { has 7zz || has 7z; }
has_ocr_language() { has tesseract && [[ $(tesseract --list-langs 2>&1) == *$'\n'"$1"* ]]; }
has_font() { [[ -n $(find /usr/share/fonts /usr/local/share/fonts -name "$1" -print -quit 2>/dev/null) ]]; }

# Debian splits LibreOffice into a package for each application. Other builds are complete.
has_office() {
  has soffice || return 1
  ! dpkg-query -S "$(command -v soffice)" &>/dev/null || has_file "/usr/lib/libreoffice/share/registry/$1.xcd"
}

# want PACKAGE TEST...: records PACKAGE as missing unless TEST succeeds. `need` also requires it.
want() { "${@:2}" || missing+=("$1"); }
need() { "${@:2}" || { missing+=("$1"); is_blocked=true; }; }

need_compilers() {
  has cargo || fail "Rust is not installed: see https://rustup.rs"
  need build-essential has cc
  need nasm has nasm
  need ca-certificates has_file '/etc/ssl/certs/*'
}

# renderers want|need: the packages of src/dependencies/programs.rs, whose test compares the two.
renderers() {
  local application
  for application in writer calc impress draw; do
    "$1" "libreoffice-$application" has_office "$application"
  done
  "$1" ffmpeg has ffmpeg
  "$1" libvips-tools has vips
  "$1" ghostscript has gs
  "$1" mdbtools has mdb-export
  "$1" pst-utils has readpst
  "$1" djvulibre-bin has ddjvu
  "$1" libgxps-utils has xpstopdf
  "$1" unar has lsar
  "$1" 7zip has_seven_zip
  "$1" sqlite3 has sqlite3
  "$1" tesseract-ocr has tesseract
  "$1" tesseract-ocr-fra has_ocr_language fra
  "$1" bubblewrap has bwrap
  "$1" fonts-noto-core has_font 'NotoSansArabic*'
  "$1" fonts-noto-cjk has_font 'NotoSansCJK*'
  "$1" fonts-liberation2 has_font 'LiberationSerif*'
  "$1" fonts-crosextra-carlito has_font 'Carlito*'
  "$1" fonts-crosextra-caladea has_font 'Caladea*'
}

need_node() {
  need nodejs has node
  need npm has npm
}

# Whether sudo may be used. FONDS_YES=1 answers yes in advance; with no input, the answer is no.
may_use_sudo() {
  has sudo || return 1
  [[ ${FONDS_YES:-} == 1 ]] && return 0
  local answer
  read -r -p "Install them with sudo? [y/N] " answer || return 1
  [[ $answer == [Yy]* ]]
}

install_missing() {
  ((${#missing[@]})) || return 0
  say "These Debian packages are missing: ${missing[*]}"
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)
  if has apt-get && { ((EUID == 0)) || may_use_sudo; }; then
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    say "Installing them with apt-get."
    # One unreachable apt source must not prevent installing from the others.
    "${apt[@]}" update </dev/null || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >&2 && return 0
  fi
  say "To install them, run as root: apt-get install --no-install-recommends ${missing[*]}"
  if $is_blocked; then fail "cannot go on without them"; fi
  say "Going on without them: some formats will get a card in place of a preview."
}

# is_current LIST STAMP: whether LIST is unchanged since a finished install copied it to STAMP.
is_current() { cmp -s "$1" "$2"; }

install_node_packages() {
  local lock=$root/tests/package-lock.json stamp=$root/tests/node_modules/.installed
  is_current "$lock" "$stamp" && return 0
  say "Installing the npm packages of tests/package.json in tests/node_modules."
  (cd "$root/tests" && npm ci --loglevel error </dev/null >&2)
  cp "$lock" "$stamp"
}

# Also puts them first on the PATH.
install_python_packages() {
  local list=$root/scripts/requirements.txt venv=$tools/python
  if ! is_current "$list" "$venv/.installed"; then
    say "Installing the Python packages of scripts/requirements.txt in $venv."
    python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --requirement "$list" </dev/null >&2
    cp "$list" "$venv/.installed"
  fi
  PATH=$venv/bin:$PATH
}

# install_from_conda_forge FOLDER PACKAGE: installs it in $tools/FOLDER. Fails if nothing can.
install_from_conda_forge() {
  local conda
  for conda in micromamba mamba conda; do
    has "$conda" || continue
    say "Installing $2 from conda-forge in $tools/$1."
    "$conda" create --quiet --yes --prefix "$tools/$1" --override-channels \
      --channel conda-forge "$2" </dev/null >&2
    return
  done
  say "Installing $2 needs micromamba (https://mamba.readthedocs.io), mamba or conda."
  return 1
}

# Debian has no SeaweedFS, the S3 server of the tests.
install_seaweedfs() {
  has weed || install_from_conda_forge seaweedfs seaweedfs=4.18 ||
    say "The S3 tests will fail until SeaweedFS's 'weed' is on the PATH."
}
