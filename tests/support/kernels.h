/* What the tests of the kernels share. */
#ifndef PHISM_TESTS_SUPPORT_KERNELS_H
#define PHISM_TESTS_SUPPORT_KERNELS_H

#include "dsp/resonator.h"
#include "support/test.h"

#include <complex.h>

#define TEST_EACH_CPU(name) TEST_EACH(name, CPU_LEVEL_COUNT)
#define KERNELS need_cpu((CpuLevel)i)

static const size_t lengths[] = {256, 1, 15, 16, 17, 100, 255};

static inline void fill(float *signal, size_t count, Key key) {
    for (size_t n = 0; n < count; n++)
        signal[n] = (float)random_signed(key, n);
}

/* Not a number stays so. */
static inline double worst(double so_far, double got, double wanted) {
    return isnan(so_far) || fabs(got - wanted) <= so_far ? so_far : fabs(got - wanted);
}

#endif
