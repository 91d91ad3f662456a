# shellcheck shell=sh disable=SC2154
# Fetches, once, an emulator and a guest kernel that has the "vivid" test camera.

# Unpacked, since apt will not install it beside a backported qemu-utils.
make_qemu() {
    update_own_apt
    packages=$(with_missing_dependencies qemu-system-x86)
    # shellcheck disable=SC2086
    unpack $packages qemu-system-common qemu-system-data seabios
    rm -r apt
}

# Leaves the kernel, and in "initrd" busybox and the modules, numbered in the order of loading.
make_guest() {
    mkdir -p initrd/bin initrd/modules packages
    cd packages || exit
    update_own_apt
    kernel=$(with_missing_dependencies linux-image-amd64 | grep '^linux-image-[0-9]') ||
        kernel=$(dpkg-query -W -f '${Depends}' linux-image-amd64 | cut -d' ' -f1)
    unpack "$kernel" busybox-static
    version=${kernel#linux-image-}
    /sbin/depmod -b . "$version"
    /sbin/modprobe -d . -S "$version" --show-depends -a virtio_pci 9pnet_virtio 9p vivid |
        awk '$1 == "insmod" && !seen[$2]++ { print 100 + NR, $2 }' |
        while read -r number module; do
            cp "$module" "../initrd/modules/$number-$(basename "$module")"
        done
    cp bin/busybox ../initrd/bin
    cp "boot/vmlinuz-$version" ../kernel
    cd .. && rm -r packages
}
