#!/bin/sh
# clean_root.sh TARBALL GOAL...: runs `make deps GOAL` for each goal in a minimal Debian root, where
# no missing package can hide. It needs root, and takes the mirror from apt's own settings.
set -eu
tarball=$1
shift
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Codename: $suite" | head -n 1)
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
debootstrap --variant=minbase --include=make "$suite" "$root" "${mirror:?run apt-get update first}"
cp /etc/hosts "$root/etc"
# Debian 12 has Clang 22 among its security updates.
apt-get indextargets --format 'deb $(REPO_URI) $(CODENAME) main' 'Origin: Debian' "Codename: $suite-security" |
    head -n 1 >> "$root/etc/apt/sources.list"
tar -C "$root/root" -xf "$tarball"

# The mounts are in a namespace of their own, so they go when it does.
unshare --mount sh -eus "$root" "$@" <<'END'
root=$1
shift
mount -t proc proc "$root/proc"
mount -t devpts -o newinstance,ptmxmode=666 devpts "$root/dev/pts"
mount --bind "$root/dev/pts/ptmx" "$root/dev/ptmx"
for goal; do
    env -i PATH=/usr/sbin:/usr/bin HOME=/root chroot "$root" \
        sh -c 'cd /root/phism-* && make deps "$0"' "$goal" < /dev/null
done
END
