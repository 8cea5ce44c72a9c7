#include "score/format/write.h"

#include "score/format/write_csv.h"
#include "score/midi/write_midi.h"

bool score_write(const ScoreWriter *writer) {
    if (writer->syntax == SYNTAX_MIDI)
        return score_write_midi(writer->score, writer->builder, writer->report);
    return writer->syntax == SYNTAX_CSV ? score_write_csv(writer) : score_write_text(writer);
}
