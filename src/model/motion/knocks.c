#include "model/motion/knocks.h"

#include "base/maths.h"

constexpr unsigned DENTS_A_TURN = 5;

static const double bump_spacing_metres = 0.012;

enum { DRAW_PLACE, DRAW_SIZE, DRAW_ALONG };

/* Marks lie one in each cell of the way, at places that repeat every `period` cells. Finds the
 * first in the stretch, and gives it the key of its place in the period. */
static bool find_mark(Knock *knock, Key key, uint64_t period, double unevenness, double from_cells,
                      double to_cells) {
    for (uint64_t cell = (uint64_t)from_cells; (double)cell < to_cells; cell++) {
        Key own = key_for(key, cell % period);
        double place = (double)cell + 0.5 + 0.5 * unevenness * random_signed(own, DRAW_PLACE);
        if (place >= from_cells && place < to_cells) {
            *knock =
                (Knock){(place - from_cells) / (to_cells - from_cells), random_unit(own, DRAW_SIZE),
                        random_unit(own, DRAW_ALONG), key_for(~key, cell)};
            return true;
        }
    }
    return false;
}

size_t knocks_list(Knock knocks[MOST_KNOCKS], const Rub *rub, const Build *build,
                   double from_metres) {
    double irregularity = rub->parts[PART_IRREGULARITY];
    unsigned marks = build->corners > 0 ? build->corners : DENTS_A_TURN;
    double cell = build->round_metres / marks;
    Knock *knock = knocks;
    if (rub->action == ACTION_ROLL &&
        find_mark(knock, ~rub->key, marks, build->corners > 0 ? irregularity : 1,
                  from_metres / cell, rub->metres / cell)) {
        double size = knock->slope;
        knock->slope =
            build->corners > 0 ? 0.7 + 0.5 * size : irregularity * (0.2 + 1.2 * size * size);
        knock->slope *= 1 + 0.3 * random_signed(knock->key, DRAW_SIZE);
        knock += knock->slope > 0;
    }
    if (find_mark(knock, rub->key, UINT64_MAX, 1, from_metres / bump_spacing_metres,
                  rub->metres / bump_spacing_metres)) {
        knock->slope = 0.08 * rub->parts[PART_ROUGHNESS] / sqrt(knock->slope + 0.01);
        knock += knock->slope > 0;
    }
    return (size_t)(knock - knocks);
}
