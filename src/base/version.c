#include "base/version.h"

#include "base/parse/quantity.h"

bool version_check(Word version, const char *format, unsigned known, Report *report) {
    Quantity number;
    if (quantity_parse(version.text, MEASURE_WHOLE, &number) || number.low < 1 ||
        number.low != number.high)
        return report_error(report, version.place, "`%.*s` is not a version; write %u",
                            TEXT_ARG(version.text), known);
    return number.low <= known ||
           report_error(report, version.place,
                        "this is a version %.0f %s, and phism %s reads up to version %u; upgrade "
                        "phism",
                        number.low, format, PHISM_VERSION, known);
}
