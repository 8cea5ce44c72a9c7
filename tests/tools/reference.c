/* Copies phism-preset(5) from standard input, with its reference rewritten from the models' tables.
 */
#include "model/model.h"

#include <math.h>
#include <stdio.h>

static void print_param(const Param *param) {
    printf(".It Cm %s\n", param->name);
    const char *unit = param_unit(param);
    printf("\\&%c%s.\n", param->meaning[0] - (param->meaning[0] >= 'a' ? 'a' - 'A' : 0),
           param->meaning + 1);
    bool is_word = param_is_word(param, 0);
    if (!is_word)
        printf("From %g to %g%s%s", param->least, param->most, *unit ? " " : "", unit);
    for (size_t i = 0; param->choices && param->choices[i]; i++)
        printf("%s%s", i ? ", " : is_word ? "One of " : ", or ", param->choices[i]);
    if (param->flags & PARAM_SOUND)
        printf(", or a sound file of up to %g s", param->most);
    if (param->choices)
        printf("; default %s", param->choices[is_word ? (size_t)param->fallback : 0]);
    else if (!isnan(param->fallback))
        printf("; default %g", param->fallback);
    printf("%s%s.\n", param->flags & PARAM_REQUIRED ? "; required" : "",
           param->flags & PARAM_FIXED ? "; not on events" : "");
}

static void print_table(const ListParam *list) {
    const Param *entry = list->row->params;
    const char *unit = measure_unit(entry->measure);
    printf(".It Cm %s\nAn array of %zu to %zu numbers: %s.\nEach is from %g to %g%s%s.\n",
           list->name, list->least, list->most, list->meaning, entry->least, entry->most,
           *unit ? " " : "", unit);
}

static void print_schema(const Schema *schema, size_t first, size_t end) {
    printf(".Bl -tag -width Ds\n");
    for (size_t i = first; i < end; i++)
        print_param(&schema->params[i]);
    for (size_t i = 0; end == schema->param_count && i < schema->list_count; i++) {
        const ListParam *list = &schema->lists[i];
        if (list->is_plain) {
            print_table(list);
            continue;
        }
        printf(".It Cm %s\nA list of %zu to %zu: %s.\n", list->name, list->least, list->most,
               list->meaning);
        if (list->has_array_rows)
            printf("Each is an array of these, in this order:\n");
        print_schema(list->row, 0, list->row->param_count);
    }
    printf(".El\n");
}

int main(void) {
    bool is_inside = false;
    for (char line[1000]; fgets(line, sizeof line, stdin);) {
        if (strncmp(line, ".Sh ", 4) == 0)
            is_inside = false;
        if (!is_inside)
            fputs(line, stdout);
        if (strcmp(line, ".Sh PARAMETERS\n") != 0)
            continue;
        is_inside = true;
        printf(".\\\" `make manual` writes this section.\n.Ss Every voice\n");
        print_schema(&models[0]->schema, 0, PARAM_LEVEL);
        for (const Model *const *model = models; *model; model++) {
            printf(".Ss The %s model\n", (*model)->name);
            print_schema(&(*model)->schema, PARAM_LEVEL, (*model)->schema.param_count);
        }
    }
    return fflush(stdout) != 0;
}
