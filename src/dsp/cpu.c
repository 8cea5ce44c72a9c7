#include "dsp/kernels.h"

const char *const cpu_level_names[] = {"baseline", "avx2", "avx512", nullptr};

const Kernels *kernels_select(CpuLevel cap) {
#ifdef __x86_64__
    if (cap >= CPU_AVX512 && __builtin_cpu_supports("avx512f"))
        return &kernels_avx512;
    if (cap >= CPU_AVX2 && __builtin_cpu_supports("avx2"))
        return &kernels_avx2;
#else
    (void)cap;
#endif
    return &kernels_baseline;
}
