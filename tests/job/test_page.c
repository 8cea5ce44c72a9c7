/* A batch's page, in a browser and under --check. */
#include "support/test.h"

/* Other suites take the page's C through the sanitizers. */
#ifndef __SANITIZE_ADDRESS__
TEST(a_page_works_in_chromium) {
    if (shell("command -v chromium && command -v chromedriver").status != 0)
        skip("Chromium or its driver is not installed");
    must("/usr/bin/python3 -B \"$ROOT/tests/job/page_drive.py\"");
}
#endif

/* Such a page has these players and figures in the batch's order, and none of what is round them.
 */
TEST(a_page_of_release_0_2_passes_with_the_same_files_and_figures) {
    const char *batch = "phism batch claves maraca woodblock -d d --page a.html";
    must("%s; grep -A1 '^<audio' a.html | grep -v '^--' | paste - - | sort | tr '\\t' '\\n' > old\n"
         "cp old a.html; %s --check",
         batch, batch);
    ck_assert_int_eq(shell("head -4 old > a.html; %s --check", batch).status, 1);
    ck_assert_int_eq(shell("sed '2s/ dB/1 dB/' old > a.html; %s --check", batch).status, 1);
}
