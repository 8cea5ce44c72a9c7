/* Layered presets, written with single quotes for double ones. */
#ifndef PHISM_TESTS_SUPPORT_LAYERS_H
#define PHISM_TESTS_SUPPORT_LAYERS_H

#include "support/test.h"

static inline void write_json(const char *path, const char *text) {
    char *json = (char *)format("%s", text);
    for (char *c = json; (c = strchr(c, '\''));)
        *c = '"';
    write_file(path, json);
}

static inline void write_layers(const char *path, const char *layers) {
    write_json(path, format("{'model': 'layers', 'layers': [%s]}", layers));
}

#endif
