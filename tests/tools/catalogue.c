/* Prints docs/presets.md, or NOTICE for the argument `notice`, from the built-in presets and their
 * folders. Run it from the project's. */
#include "job/export/credits.h"
#include "preset/builtin.h"
#include "preset/library.h"

#include <ctype.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The order of the page. Any other folder of presets/ comes after these. */
static const char *const first_folders[] = {"drums",  "cymbals",   "shakers",  "blocks",
                                            "bells",  "keyboards", "whistles", "steps",
                                            "things", "props",     "places",   nullptr};

typedef ARRAY(Text) Folders;

static bool list_folders(const glob_t *paths, Folders *folders) {
    for (const char *const *first = first_folders; *first; first++)
        if (!ARRAY_PUSH(*folders, text_of(*first)))
            return false;
    for (size_t i = 0; i < paths->gl_pathc; i++) {
        const char *name = paths->gl_pathv[i] + strlen("presets/");
        Text folder = {name, strcspn(name, "/")};
        if (text_index(folder, first_folders) < 0 && !ARRAY_PUSH(*folders, folder))
            return false;
    }
    return true;
}

static void print_title(Text folder) {
    printf("%c%.*s", toupper(folder.start[0]), TEXT_ARG(text_after(folder, 1)));
}

static void print_introduction(const Folders *folders) {
    printf("# Presets\n\n<!-- `make manual` writes this page. -->\n\n");
    for (size_t i = 0; i < folders->count; i++) {
        printf("[");
        print_title(folders->items[i]);
        printf("](#%.*s)%s\n", TEXT_ARG(folders->items[i]), i + 1 < folders->count ? " ·" : "");
    }
    printf(
        "\nThere are %zu. `phism sound NAME -o a.wav` plays one, `phism presets NAME` shows its\n"
        "parameters, and `phism presets --search WORDS` finds one. On a pitched one,\n"
        "different pitches ring together. Its model decides which [actions](#actions) it takes.\n\n"
        "The ending `-studio` marks a fit to recordings, `-bar` Serra's model of a bar, and `-fm`\n"
        "loopback FM. A preset with a licence was measured from recordings that ask for credit; "
        "see\n"
        "`phism presets --free`, `--credits` and NOTICE. **Prefer** names a preset of the same "
        "thing that is\n"
        "closer to recordings of it, or of its like.\n",
        builtin_preset_count);
}

static void print_row(const Preset *preset) {
    printf("| `%s` | %s", preset->name, preset->description);
    if (preset->prefer)
        printf(" (**prefer** `%s`)", preset->prefer);
    printf(" | %s%s | ", preset->instrument.model->name,
           preset->instrument.is_pitched ? ", pitched" : "");
    for (const char *const *tag = preset->tags; *tag; tag++)
        printf("%s%s", tag == preset->tags ? "" : ", ", *tag);
    printf(" | %s | %s |\n", preset->rights.licence ? preset->rights.licence : "", preset->source);
}

static void print_folder(Text folder, Library *library, Report *report) {
    printf("\n## ");
    print_title(folder);
    printf("\n\n| preset | sound | model | tags | licence | where its numbers are from |\n"
           "|---|---|---|---|---|---|\n");
    for (size_t i = 0; i < builtin_preset_count; i++) {
        const char *name = builtin_presets[i].name;
        char path[256];
        snprintf(path, sizeof path, "presets/%.*s/%s.json", TEXT_ARG(folder), name);
        const Preset *preset = access(path, F_OK) == 0
                                   ? library_find(library, (Word){text_of(name), NOWHERE}, report)
                                   : nullptr;
        if (preset)
            print_row(preset);
    }
}

static void print_actions(void) {
    printf(
        "\n## Actions\n\n`man phism-score` says what each does, and [models.md](models.md) how the "
        "models work.\n\n| model | actions |\n|---|---|\n");
    for (const Model *const *model = models; *model; model++) {
        printf("| %s |", (*model)->name);
        for (Action action = 0; action < ACTION_COUNT; action++)
            if (model_takes(*model, action))
                printf(" `%s`%s", action_names[action], action + 1 < ACTION_COUNT ? "," : " |\n");
    }
}

static bool print_notice(Library *library, Report *report) {
    Credits credits = {};
    for (size_t i = 0; i < builtin_preset_count; i++) {
        Word name = {text_of(builtin_presets[i].name), NOWHERE};
        const Preset *preset = library_find(library, name, report);
        if (preset)
            credits_add_preset(&credits, preset);
    }
    StringBuilder text = {};
    builder_printf(
        &text, "phism is under the MIT licence, which is in LICENSE. It holds no recordings.\n\n"
               "The presets below hold figures that were measured from recordings whose licences\n"
               "ask for credit. Those with SA in their names also ask that adaptations be shared\n"
               "on the same terms. `--credits FILE` writes the entries for what a render plays.\n\n"
               "The other presets ask nothing: they come from papers, physics and estimates, or\n"
               "from recordings that are CC0 or in the public domain. `phism presets --free`\n"
               "lists them, and `phism presets NAME` gives the source of each.\n\n"
               "The lettering of plots is stb_easy_font, by Sean Barrett, in the public domain.\n");
    credits_add_sources(&credits, &text);
    credits_free(&credits);
    return builder_save(&text, "-", report);
}

int main(int count, char **arguments) {
    glob_t paths;
    Folders folders = {};
    Library library = {};
    Report report = {};
    bool ok = glob("presets/*/", 0, nullptr, &paths) == 0 && list_folders(&paths, &folders);
    if (count > 1 && strcmp(arguments[1], "notice") == 0) {
        ok &= print_notice(&library, &report);
    } else if (ok) {
        print_introduction(&folders);
        for (size_t i = 0; i < folders.count; i++)
            print_folder(folders.items[i], &library, &report);
        print_actions();
    } else {
        fputs("catalogue: cannot list presets/\n", stderr);
    }
    globfree(&paths);
    free(folders.items);
    library_free(&library);
    report_clear(&report);
    return !ok || report.errors > 0 || fflush(stdout) != 0;
}
