#include "preset/midi_map.h"

#include <string.h>
#include <unistd.h>

/* A file's name may have a colon of its own. */
MidiChoice midi_choice_of(const char *choice) {
    static const char key[] = " stroke=";
    const char *end = strstr(choice, key), *stroke = end ? end + strlen(key) : nullptr;
    if (!end && (end = strrchr(choice, ':')))
        stroke = end + 1;
    if (!end || strpbrk(stroke, "/.") || access(choice, F_OK) == 0)
        return (MidiChoice){text_of(choice)};
    return (MidiChoice){text_trim((Text){choice, (size_t)(end - choice)}), text_of(stroke)};
}
