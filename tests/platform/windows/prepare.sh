# shellcheck shell=sh disable=SC2154
# Builds, once, what a Windows test needs and Debian does not ship ready.

host=x86_64-w64-mingw32

# Debian's newest Rust with the source of its standard library, from which cargo builds the
# Windows one. This works whichever toolchain the machine has, and leaves that one alone.
make_toolchain() {
    update_own_apt
    packages=$(with_missing_dependencies rustc-web cargo-web rust-web-src rust-web-clippy)
    # shellcheck disable=SC2086
    unpack $packages
    rm -r apt
}

# Tcl and Tk 8.6 for Windows, from Debian's source.
make_tkwin() {
    update_own_apt
    own_apt source -qq --download-only tcl8.6 tk8.6
    mkdir tcl tk
    tar -xf tcl8.6_*.orig.tar.* -C tcl --strip-components=1
    tar -xf tk8.6_*.orig.tar.* -C tk --strip-components=1
    # Debian removes the prebuilt zlib from Tcl's source.
    mkdir -p tcl/compat/zlib/win64
    cp /usr/$host/lib/libz.dll.a /usr/$host/lib/zlib1.dll tcl/compat/zlib/win64
    here=$PWD
    for part in tcl tk; do
        cd "$here/$part/win" || exit
        ./configure --host=$host --enable-64bit --enable-threads --prefix="$here" \
            --with-tcl="$here/tcl/win"
        make -j"$(nproc)" CFLAGS_OPTIMIZE=-O0 binaries
        make install-binaries install-libraries
    done
    cd "$here" || exit
    $host-gcc -shared -o bin/bcryptprimitives.dll "$project/tests/platform/windows/prng.c" -ladvapi32
    rm -r apt tcl tk ./*.tar.* ./*.dsc
}

make_wine() {
    wineboot --init
    wineserver --wait
}

# Runs cargo for Windows, in a target folder of its own.
windows_cargo() {
    rust=$cache/toolchain/usr
    command=$1
    shift
    LD_LIBRARY_PATH="$rust/lib:$rust/lib/x86_64-linux-gnu" RUSTC="$rust/bin/rustc" \
        CARGO="$rust/bin/cargo" RUSTC_BOOTSTRAP=1 \
        CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine \
        "$rust/bin/cargo" "$command" --release --target-dir target/windows \
        -Zbuild-std=std,panic_unwind --target x86_64-pc-windows-gnu \
        --config tests/platform/quick-build.toml "$@"
}
