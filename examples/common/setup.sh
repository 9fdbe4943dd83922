# shellcheck shell=bash
# Set-up shared by examples/run, tests/run and .ci/run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
jobs=$(getconf _NPROCESSORS_ONLN)

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# A name without an architecture must not match a foreign one's package.
is_installed() {
    local names=("$1")
    [[ "$1" == *:* ]] || names=("$1:$(dpkg --print-architecture)" "$1:all")
    [[ "$(dpkg-query -W -f='${Status}' "${names[@]}" 2>/dev/null)" == *"ok installed"* ]]
}

# Installs those of the Debian packages that are missing. Elsewhere it only names them.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "Not a Debian system. If the build fails, install your system's packages for: $*" >&2
        return 0
    fi
    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get -qq update || true
    if ! as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends "${missing[@]}" >/dev/null; then
        echo "That failed. As root, run: apt-get install ${missing[*]}" >&2
        return 1
    fi
}

install_example_packages() {
    install_packages gcc libc6-dev make cmake libcglm-dev libjansson-dev libstb-dev "$@"
}

# With these the tool reads FBX and other formats, compressed glTF and WebP.
install_decoder_packages() {
    install_packages g++ libassimp-dev libdraco-dev libmeshoptimizer-dev libwebp-dev "$@" ||
        echo "The tool will be built without those, and will read fewer files." >&2
}

# build FOLDER [CMAKE_OPTION...]: quiet unless it fails.
build() {
    local folder=$1
    shift
    mkdir -p "$folder"
    echo "Building in $folder" >&2
    if ! { cmake -S "$root" -B "$folder" "$@" && cmake --build "$folder" --parallel "$jobs"; } \
        >"$folder/build.log" 2>&1; then
        tail -n 60 "$folder/build.log" >&2
        return 1
    fi
}
