#include "measure/fingerprint.h"
#include "cli/command.h"

static void run(Session *session) {
    const char *input = session->operands[0], *output = option_value(session, "output");
    if (!data_path_check(session, output))
        return;
    Fingerprint print;
    if (fingerprint_load(&print, input, &session->report)) {
        StringBuilder builder = {};
        fingerprint_write(&print, &builder);
        builder_save(&builder, output ? output : "-", &session->report);
    }
    fingerprint_free(&print);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write (default: standard output)"},
    {0},
};

const Command fingerprint_command = {
    .name = "fingerprint",
    .operands = "FILE",
    .summary = "Write a sound's spectral fingerprint, as JSON.",
    .details = "It holds levels by third octave and time, the length, the peak, the strongest\n"
               "lines and a hash of the samples. `phism compare` takes it in place of the sound.\n",
    .examples = "  phism fingerprint door.wav -o door.json\n"
                "  phism sound prop-can | phism fingerprint - -o can.json\n",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};
