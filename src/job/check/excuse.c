#include "job/check/excuse.h"

#include <stdio.h>

void excuses_add(Excuses *excuses, Excuse excuse, const char *path, size_t order) {
    if (excuses->counts[excuse]++ > 0 && order > excuses->first_orders[excuse])
        return;
    excuses->first_orders[excuse] = order;
    snprintf(excuses->first_paths[excuse], sizeof excuses->first_paths[excuse], "%s", path);
}

void excuses_tell(const Excuses *excuses, Report *report) {
    static const char *const reasons[EXCUSE_COUNT] = {
        [EXCUSE_PACKING] =
            "the samples are the same, and FLAC's bytes depend on its library's version",
        [EXCUSE_ROUNDING] =
            "the samples agree to the last bit or -120 dBFS, and the FFT of a body or "
            "a room rounds differently on each machine",
        [EXCUSE_ENCODER] =
            "by the manifest's hash the samples were the same before their encoding, "
            "and a lossy encoder's bytes differ between machines",
        [EXCUSE_PICTURES] = "only the pictures differ, or unseen comments, and their bytes depend "
                            "on the machine's libraries or the release",
        [EXCUSE_LAYOUT] =
            "an earlier release laid the page out, and it has the same takes and figures"};
    for (Excuse excuse = EXCUSE_NONE + 1; excuse < EXCUSE_COUNT; excuse++) {
        size_t count = excuses->counts[excuse];
        if (count == 1)
            report_advice(report, NOWHERE, "%s has other bytes, but passes: %s",
                          excuses->first_paths[excuse], reasons[excuse]);
        else if (count > 1)
            report_advice(report, NOWHERE, "%s and %zu more have other bytes, but pass: %s",
                          excuses->first_paths[excuse], count - 1, reasons[excuse]);
    }
}
