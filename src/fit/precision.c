#include "fit/precision.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A sign, the whole part, the locale's decimal mark, the places and a terminator. */
enum { LONGEST_NUMBER = 1 + (DBL_MAX_10_EXP + 1) + MB_LEN_MAX + DBL_DECIMAL_DIG + 1 };

/* In the locale's spelling. */
static void spell(double value, Precision precision, char text[LONGEST_NUMBER]) {
    double limit = 1;
    for (int i = 0; i < precision.digits; i++)
        limit *= 10;
    if (precision.counts_figures && fabs(value) < limit - 1)
        snprintf(text, LONGEST_NUMBER, "%.*g", precision.digits, value);
    else
        snprintf(text, LONGEST_NUMBER, "%.*f", precision.counts_figures ? 0 : precision.digits,
                 value);
}

/* Scaling by a power of ten would round twice, and could miss the nearest decimal. */
double precision_round(double value, Precision precision) {
    char spelling[LONGEST_NUMBER];
    spell(value, precision, spelling);
    return strtod(spelling, nullptr);
}

Precision precision_exact(double value) {
    Precision precision = figures(DBL_DIG);
    while (precision.digits < DBL_DECIMAL_DIG && precision_round(value, precision) != value)
        precision.digits++;
    return precision;
}

void precision_write(double value, Precision precision, StringBuilder *text) {
    char spelling[LONGEST_NUMBER];
    spell(value, precision, spelling);
    size_t whole = strspn(spelling, "+-0123456789e");
    const char *fraction = strpbrk(spelling + whole, "0123456789");
    builder_add(text, (Text){spelling, whole});
    if (fraction)
        builder_printf(text, ".%s", fraction);
}
