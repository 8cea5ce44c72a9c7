/* Prints docs/presets.md, from the built-in presets. */
#include "preset/builtin.h"
#include "preset/library.h"

#include <stdio.h>

static void print_row(const Preset *preset) {
    printf("| `%s` | %s | %s | ", preset->name, preset->description,
           preset->instrument.is_pitched ? "yes" : "");
    for (const char *const *tag = preset->tags; *tag; tag++)
        printf("%s%s", tag == preset->tags ? "" : ", ", *tag);
    printf(" | %s |\n", preset->source);
}

static void print_heading(const Model *model) {
    printf("\n## The %s model\n\nActions:", model->name);
    for (Action action = 0; action < ACTION_COUNT; action++)
        if (model_takes(model, action))
            printf(" `%s`%s", action_names[action], action + 1 < ACTION_COUNT ? "," : ".");
    printf("\n\n| preset | sound | pitched | tags | where its numbers are from |\n"
           "|---|---|---|---|---|\n");
}

int main(void) {
    printf("# Presets\n\n<!-- `make manual` writes this page. -->\n\n"
           "There are %zu. `phism sound NAME -o a.wav` plays one, `phism presets NAME` shows its\n"
           "parameters, and `phism presets --tag TAG` lists those with a tag. On a pitched one,\n"
           "different pitches ring together.\n\n"
           "The ending `-bar` marks Serra's model, `-fm` loopback FM, and `-studio` a fit to "
           "recordings.\n",
           builtin_preset_count);
    Library library = {0};
    Report report = {0};
    for (const Model *const *model = models; *model; model++) {
        print_heading(*model);
        for (size_t i = 0; i < builtin_preset_count; i++) {
            const Preset *preset =
                library_find(&library, (Word){text_of(builtin_presets[i].name), NOWHERE}, &report);
            if (preset && preset->instrument.model == *model)
                print_row(preset);
        }
    }
    library_free(&library);
    report_clear(&report);
    return report.errors > 0 || fflush(stdout) != 0;
}
