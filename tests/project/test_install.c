/* `make install`, `make uninstall` and `make dist`. */
#include "support/test.h"

/* The program under test is installed as it is, and not built again. */
#define MAKE                                                                                       \
    "unset MAKEFLAGS; built=$(command -v phism)\n"                                                 \
    "run() { make -sC \"$ROOT\" BUILD=\"${built%%/*}\" -o all \"$@\"; }\n"

TEST(what_is_installed_renders_and_can_be_removed) {
    must(MAKE "run install DESTDIR=\"$PWD/a b\" PREFIX=/opt/p; cd 'a b/opt/p/share'\n"
              "ls man/man1/phism.1 man/man5/phism-{score,preset}.5 zsh/site-functions/_phism "
              "bash-completion/completions/phism phism/schemas/{score,preset}.schema.json "
              "doc/phism/{tutorial.md,NOTICE} man/man3/phism.3 ../include/phism.h "
              "../lib/{libphism.{a,so,so.0},pkgconfig/phism.pc}\n"
              "../bin/phism render phism/scores/doorway.csv | "
              "cmp - <(phism render \"$ROOT/scores/doorway.csv\")");
    ck_assert_str_eq(
        must(MAKE "run uninstall DESTDIR=\"$PWD/a b\" PREFIX=/opt/p; find . ! -type d"), "");
}

TEST(the_tarball_holds_the_whole_tree) {
    must(MAKE "run dist DIST_FOLDER=\"$PWD\"; tar -xf phism-*.tar.gz\n"
              "cd phism-$(phism --version | sed -n '1s/.* //p')\n"
              "for part in * .ci .debian; do diff -rx __pycache__ $part \"$ROOT/$part\"; done\n"
              "make -n deb demo install > /dev/null");
}
