/* The program's version, and those of the formats that it reads. */
#ifndef PHISM_BASE_VERSION_H
#define PHISM_BASE_VERSION_H

#include "base/report.h"

#define PHISM_VERSION "0.3.0"

/* Refuses a version of `format` that is newer than `known`, or that is no version at all. */
bool version_check(Word version, const char *format, unsigned known, Report *report);

#endif
