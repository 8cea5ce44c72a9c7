/* Compiled once for each instruction set up to AVX2, with KERNEL_TABLE as the name of its table. */
#include "dsp/vector/dense_kernels.h"
#include "dsp/vector/mode_kernels.h"
#include "dsp/vector/noise_kernels.h"
#include "dsp/vector/subband_kernels.h"

#ifndef KERNEL_TABLE
#define KERNEL_TABLE dense_baseline
#endif

const DenseKernels KERNEL_TABLE = {
    .ring_octets = ring_octets,
    .drive_octets = drive_octets,
    .aim_bands = aim_bands,
    .noise_bands = noise_bands,
    .tune_subband = tune_subband,
    .stir_modes = stir_modes,
    .ring_subbands = ring_subbands,
    .amplitudes_of_powers = amplitudes_of_powers,
    .powers_of_db = powers_of_db,
};
