# shellcheck shell=sh
# What the runners that build their own tools share. They source it from the project's root.

project=$PWD
cache=${FERROTYPE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ferrotype}
mkdir -p "$cache"

# once NAME: has the function make_NAME fill the empty folder $cache/NAME, unless it did before.
once() {
    [ ! -e "$cache/$1/.complete" ] || return 0
    echo "Preparing $cache/$1" >&2
    rm -rf "${cache:?}/$1"
    mkdir "$cache/$1"
    # Not in an "if" or "||", where the shell would ignore "set -e".
    set +e
    (set -e && cd "$cache/$1" && "make_$1") >"$cache/$1.log" 2>&1
    status=$?
    set -e
    [ $status = 0 ] || { tail -n 30 "$cache/$1.log" >&2; exit 1; }
    touch "$cache/$1/.complete"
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
