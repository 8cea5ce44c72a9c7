/* The pictures. Each is saved as PNG, to standard output for "-". */
#ifndef PHISM_PLOT_PLOT_H
#define PHISM_PLOT_PLOT_H

#include "measure/bean_study.h"
#include "measure/fingerprint.h"
#include "measure/recording/recording.h"

/* A waveform and a spectrogram for each, all on the same scales. */
bool plot_sounds(const Recording *sounds, size_t count, const char *path, Report *report);

/* Two fingerprints of one step, and the second less the first. */
bool plot_difference(const Fingerprint prints[2], char *const names[2], const char *path,
                     Report *report);

/* Cook's Figures 10 and 11: the intensity after a shake, and the waits between hits. */
bool plot_study(const Study *study, size_t beans, const char *path, Report *report);

#endif
