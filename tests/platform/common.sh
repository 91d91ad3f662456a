# shellcheck shell=sh
# What the runners that build their own tools share. They source it from the project's root.

project=$PWD
cache=${FERROTYPE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ferrotype}
mkdir -p "$cache"

# once NAME: has the function make_NAME fill the empty folder $cache/NAME, unless it did before.
once() (
    exec 9>"$cache/$1.lock"
    flock 9
    [ ! -e "$cache/$1/.complete" ] || return 0
    echo "Preparing $cache/$1" >&2
    rm -rf "${cache:?}/$1"
    mkdir "$cache/$1"
    # Not in an "if" or "||", where the shell would ignore "set -e".
    set +e
    (set -e && cd "$cache/$1" && "make_$1") 9>&- >"$cache/$1.log" 2>&1
    status=$?
    set -e
    [ $status = 0 ] || { tail -n 30 "$cache/$1.log" >&2; exit 1; }
    touch "$cache/$1/.complete"
)

# Makes the folder "env", with these packages of conda-forge.
conda_env() {
    command -v micromamba >/dev/null || { echo "This needs micromamba on the PATH." >&2; exit 1; }
    micromamba create --quiet --yes --prefix "$PWD/env" --override-channels -c conda-forge "$@"
}

# A Rust with the standard libraries of other systems.
make_cross() {
    set -- aarch64-apple-darwin x86_64-apple-darwin aarch64-unknown-linux-gnu
    # Its dependencies are a C compiler, which is not needed.
    # shellcheck disable=SC2046
    conda_env --no-deps rust=1.94.0 $(printf 'rust-std-%s=1.94.0 ' "$(uname -m)-unknown-linux-gnu" "$@")
}

# Builds with that Rust, and links with Zig.
cross_build() {
    once cross
    rust=$cache/cross/env/bin
    RUSTC=$rust/rustc CARGO=$rust/cargo PATH=$rust:$PATH tools/with-zig \
        cargo-zigbuild zigbuild --release --locked --target-dir target/cross "$@"
}

# Gives own_apt fresh package lists in the current folder, so the machine's own stay as they are.
# They come from the machine's Debian mirrors, and include the source packages.
update_own_apt() {
    mkdir -p apt/lists/partial apt/cache/archives/partial
    # shellcheck disable=SC2016
    apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' |
        grep -E '/debian(-security)?/ ' | grep -v backports | sort -u |
        while read -r mirror release; do
            echo "deb $mirror $release main"
            case $release in *-*) ;; *) echo "deb-src $mirror $release main" ;; esac
        done >apt/sources.list
    own_apt update -qq
}

own_apt() {
    apt-get -o Dir::Etc::SourceList="$PWD/apt/sources.list" -o Dir::Etc::SourceParts=/dev/null \
        -o Dir::State::Lists="$PWD/apt/lists" -o Dir::Cache="$PWD/apt/cache" \
        -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3 "$@"
}

# Prints the named packages and all that installing them would bring in.
with_missing_dependencies() {
    own_apt --simulate --no-install-recommends install "$@" >apt/plan
    { printf '%s\n' "$@"; awk '$1 == "Inst" { print $2 }' apt/plan; } | sort -u
}

# Unpacks packages into the current folder. Installing them could displace the machine's own.
unpack() {
    own_apt download -qq "$@"
    for package in ./*.deb; do
        dpkg-deb --extract "$package" .
        rm "$package"
    done
}
