#include "measure/damped.h"

#include "base/limit.h"

/* Each sinusoid has a weight and a step of its pole, and one constant stands for all that is far.
 */
enum { MOST_TERMS = 2 * MOST_FITTED_TOGETHER + 1, MOST_STEPS = 14, MOST_GROUPS = 200 };

static const double least_loss = NEPERS_OF_60_DB / (LIMIT_DECAY_SECONDS * ANALYSIS_RATE);

bool ringing_start(Ringing *ringing, Wave wave) {
    size_t size = fast_size_within(wave.frames), bins = size / 2 + 1;
    *ringing = (Ringing){size, wave_transform(wave, size, false), malloc(bins * sizeof(Phasor))};
    Phasor turn = phasor_polar(1, -1 / (double)size);
    for (size_t k = 0; ringing->delays && k < bins; k++)
        ringing->delays[k] = k == 0 ? (Phasor){1, 0} : phasor_times(ringing->delays[k - 1], turn);
    return ringing->bins && ringing->delays;
}

void ringing_free(Ringing *ringing) {
    free(ringing->bins);
    free(ringing->delays);
}

static Phasor pole_of(Damped damped) {
    return phasor_polar(maths_exp(-damped.loss), damped.turns);
}

static Phasor response(Phasor pole, Phasor delay) {
    Phasor turned = phasor_times(pole, delay);
    return phasor_over((Phasor){1, 0}, (Phasor){1 - turned.re, -turned.im});
}

double damped_width(const Ringing *ringing, Damped damped) {
    return fmax(damped.loss / PI, 1 / (double)ringing->size);
}

double damped_amplitude(const Ringing *ringing, Damped damped) {
    double size = (double)ringing->size;
    Phasor end = pole_of((Damped){damped.turns * size, damped.loss * size});
    return 2 * sqrt(phasor_power(damped.weight) / phasor_power((Phasor){1 - end.re, end.im}));
}

double damped_energy(const Ringing *ringing, Damped damped) {
    double amplitude = damped_amplitude(ringing, damped);
    return amplitude * amplitude / (4 * damped.loss) *
           (1 - maths_exp(-2 * damped.loss * (double)ringing->size));
}

/* Over the bins, as Parseval has it: the sum of a's response times the conjugate of b's. */
static double overlap(const Ringing *ringing, Damped a, Damped b) {
    double size = (double)ringing->size;
    Phasor one = {1, 0}, both = pole_of((Damped){a.turns - b.turns, a.loss + b.loss});
    Phasor a_end = pole_of((Damped){a.turns * size, a.loss * size});
    Phasor b_end = pole_of((Damped){-b.turns * size, b.loss * size});
    Phasor above = phasor_times(phasor_times(a.weight, phasor_conjugate(b.weight)),
                                phasor_minus(one, phasor_times(a_end, b_end)));
    Phasor below = phasor_times(phasor_times(phasor_minus(one, a_end), phasor_minus(one, b_end)),
                                phasor_minus(one, both));
    return phasor_over(above, below).re;
}

double damped_harmony(const Ringing *ringing, Damped a, Damped b) {
    return 1 + 2 * overlap(ringing, a, b) / (overlap(ringing, a, a) + overlap(ringing, b, b));
}

/* The bins that are fitted. A wide peak is smooth, so it has them averaged in groups. */
typedef struct {
    size_t first, end, group;
    size_t count;
    Phasor rest[MOST_GROUPS], delays[MOST_GROUPS];
} Window;

static Phasor share_at(Phasor pole, Phasor weight, Phasor delay) {
    return phasor_times(weight, response(pole, delay));
}

static void take_away(const Ringing *ringing, Window *window, Damped damped) {
    double size = (double)ringing->size, reach = 8 * (double)window->group;
    bool is_near = damped.turns * size + reach > (double)window->first &&
                   damped.turns * size - reach < (double)window->end;
    Phasor pole = pole_of(damped);
    for (size_t g = 0; g < window->count; g++) {
        Phasor sum = share_at(pole, damped.weight, window->delays[g]);
        size_t first = window->first + g * window->group;
        if (is_near && fabs(damped.turns * size - (double)first) < reach) {
            sum = (Phasor){0, 0};
            for (size_t k = first; k < first + window->group; k++)
                sum = phasor_plus(sum, share_at(pole, damped.weight, ringing->delays[k]));
            sum = phasor_scaled(sum, 1 / (double)window->group);
        }
        window->rest[g] = phasor_minus(window->rest[g], sum);
    }
}

static void find_rest(const Ringing *ringing, Window *window) {
    window->group = (window->end - window->first) / MOST_GROUPS / 2 * 2 + 1;
    window->group += (window->end - window->first) / window->group > MOST_GROUPS ? 2 : 0;
    window->count = (window->end - window->first) / window->group;
    for (size_t g = 0; g < window->count; g++) {
        size_t first = window->first + g * window->group;
        Phasor sum = {0, 0};
        for (size_t k = first; k < first + window->group; k++)
            sum = phasor_plus(sum, (Phasor){ringing->bins[k].r, ringing->bins[k].i});
        window->rest[g] = phasor_scaled(sum, 1 / (double)window->group);
        window->delays[g] = ringing->delays[first + window->group / 2];
    }
    for (const Damped *known = ringing->known; known < ringing->known + ringing->count; known++) {
        take_away(ringing, window, *known);
        take_away(ringing, window,
                  (Damped){-known->turns, known->loss, phasor_conjugate(known->weight)});
    }
}

/* Gauss-Jordan, on normal equations whose last column is the right side and then the answer. */
static void eliminate(Phasor rows[MOST_TERMS][MOST_TERMS + 1], size_t count) {
    for (size_t i = 0; i < count; i++) {
        Phasor pivot = {rows[i][i].re + 1e-300, rows[i][i].im};
        for (size_t j = 0; j <= count; j++)
            rows[i][j] = phasor_over(rows[i][j], pivot);
        for (size_t r = 0; r < count; r++) {
            Phasor share = rows[r][i];
            for (size_t j = 0; r != i && j <= count; j++)
                rows[r][j] = phasor_minus(rows[r][j], phasor_times(share, rows[i][j]));
        }
    }
}

/* `basis` ends with the value that is wanted. */
static inline void add_equation(Phasor rows[MOST_TERMS][MOST_TERMS + 1], const Phasor *basis,
                                size_t terms, double weight) {
    for (size_t i = 0; i < terms; i++) {
        Phasor left = phasor_scaled(phasor_conjugate(basis[i]), weight);
        for (size_t j = 0; j <= terms; j++)
            rows[i][j] = phasor_plus(rows[i][j], phasor_times(left, basis[j]));
    }
}

/* Finds the weights, and with `moves` a Gauss-Newton step of each pole. Returns the longest step,
 * as a share of its peak's width. */
static double step(const Ringing *ringing, Damped *guesses, size_t count, const Window *window,
                   bool moves, Misfit *misfit) {
    size_t terms = (moves ? 2 : 1) * count + 1;
    Phasor rows[MOST_TERMS][MOST_TERMS + 1] = {}, poles[MOST_FITTED_TOGETHER], sides[MOST_TERMS];
    for (size_t m = 0; m < count; m++)
        poles[m] = pole_of(guesses[m]);
    *misfit = (Misfit){.bins = window->count};
    for (size_t k = 0; k < window->count; k++) {
        Phasor basis[MOST_TERMS + 1], wanted = window->rest[k], delay = window->delays[k];
        for (size_t m = 0; m < count; m++) {
            basis[m] = response(poles[m], delay);
            basis[count + m] = phasor_times(basis[m], (Phasor){basis[m].re - 1, basis[m].im});
            wanted =
                phasor_minus(wanted, phasor_times(phasor_conjugate(guesses[m].weight),
                                                  response(phasor_conjugate(poles[m]), delay)));
        }
        basis[terms - 1] = (Phasor){1, 0};
        basis[terms] = wanted;
        misfit->before += phasor_power(wanted);
        add_equation(rows, basis, terms, 1);
    }
    for (size_t i = 0; i < terms; i++) {
        sides[i] = rows[i][terms];
        rows[i][i].re *= 1 + 1e-10;
    }
    eliminate(rows, terms);
    misfit->after = misfit->before;
    for (size_t i = 0; i < terms; i++)
        misfit->after -= phasor_times(phasor_conjugate(sides[i]), rows[i][terms]).re;
    misfit->before -= phasor_power(sides[terms - 1]) / (double)misfit->bins;
    double longest = 0;
    for (size_t m = 0; m < count; m++) {
        Damped *guess = &guesses[m];
        guess->weight = rows[m][terms];
        if (!moves || !(phasor_power(guess->weight) > 0))
            continue;
        Phasor change = phasor_over(rows[count + m][terms], guess->weight); /* of the logarithm */
        double length = sqrt(phasor_power(change)) / (PI * damped_width(ringing, *guess));
        if (!isfinite(length))
            continue;
        change = phasor_scaled(change, 1 / fmax(1, length / 0.7));
        guess->loss = clamp(guess->loss - change.re, fmax(least_loss, guess->loss / 4), 1);
        guess->turns = clamp(guess->turns + change.im / (2 * PI), 0, 0.5);
        longest = fmax(longest, length);
    }
    return longest;
}

/* A step that makes the fit worse is halved. */
static Misfit descend(const Ringing *ringing, Damped *guesses, size_t count, const Window *window) {
    Misfit best, next;
    step(ringing, guesses, count, window, false, &best);
    double length = 1;
    for (int i = 0; i < MOST_STEPS && length > 0.004; i++) {
        Damped moved[MOST_FITTED_TOGETHER];
        memcpy(moved, guesses, count * sizeof *moved);
        length = step(ringing, moved, count, window, true, &next);
        for (int halvings = 0;; halvings++) {
            step(ringing, moved, count, window, false, &next);
            if (next.after <= best.after)
                break;
            if (halvings == 3)
                return best;
            for (size_t m = 0; m < count; m++)
                moved[m] = (Damped){(moved[m].turns + guesses[m].turns) / 2,
                                    (moved[m].loss + guesses[m].loss) / 2, guesses[m].weight};
        }
        best = next;
        memcpy(guesses, moved, count * sizeof *moved);
    }
    return best;
}

static void choose_bins(const Ringing *ringing, const Damped *guesses, size_t count, size_t *first,
                        size_t *end) {
    double size = (double)ringing->size, low = 0.5, high = 0;
    for (size_t m = 0; m < count; m++) {
        double reach = fmin(3 * damped_width(ringing, guesses[m]), guesses[m].turns / 6);
        low = fmin(low, guesses[m].turns - fmax(reach, 8 / size));
        high = fmax(high, guesses[m].turns + fmax(reach, 8 / size));
    }
    *first = (size_t)clamp(low * size, 1, size / 2 - 8);
    *end = (size_t)clamp(high * size + 1, (double)*first + 8, size / 2);
}

Misfit ringing_refine(const Ringing *ringing, Damped *guesses, size_t count, const Damped *around) {
    Misfit misfit = {};
    Window window = {};
    for (int pass = 0; pass < (around ? 1 : 3); pass++) {
        size_t bins_before = window.end - window.first, first, end;
        choose_bins(ringing, around ? around : guesses, around ? 1 : count, &first, &end);
        if (4 * (end - first) > 3 * bins_before && 3 * (end - first) < 4 * bins_before)
            break;
        window.first = first;
        window.end = end;
        find_rest(ringing, &window);
        misfit = descend(ringing, guesses, count, &window);
    }
    return misfit;
}

/* Along x, the bins from the window's middle, two poles make a ratio of quadratics. Multiplied out,
 * that is linear in its coefficients, and weighting by the last denominator undoes the multiplying
 * (Sanathanan and Koerner's iteration). */
void ringing_guess_pair(const Ringing *ringing, Damped around, Damped pair[2]) {
    Window window = {};
    choose_bins(ringing, &around, 1, &window.first, &window.end);
    find_rest(ringing, &window);
    double half = (double)(window.count - 1) / 2;
    Phasor linear = {0, 0}, constant = {0.3, 0};
    for (int pass = 0; pass < 8; pass++) {
        Phasor rows[MOST_TERMS][MOST_TERMS + 1] = {};
        for (size_t k = 0; k < window.count; k++) {
            double x = (double)k / half - 1;
            Phasor rest = window.rest[k],
                   below = {x * x + linear.re * x + constant.re, linear.im * x + constant.im};
            Phasor basis[] = {phasor_scaled(rest, x),     rest, {1, 0}, {x, 0}, {x * x, 0},
                              phasor_scaled(rest, -x * x)};
            add_equation(rows, basis, MOST_TERMS, 1 / (phasor_power(below) + 1e-9));
        }
        eliminate(rows, MOST_TERMS);
        linear = rows[0][MOST_TERMS];
        constant = rows[1][MOST_TERMS];
    }
    Phasor middle = phasor_scaled(linear, -0.5);
    Phasor root = phasor_square_root(phasor_minus(phasor_times(middle, middle), constant));
    double size = (double)ringing->size, turns_an_x = half * (double)window.group / size;
    double middle_turns =
        ((double)window.first + (double)(window.group - 1) / 2) / size + turns_an_x;
    for (size_t m = 0; m < 2; m++) {
        Phasor x = m ? phasor_plus(middle, root) : phasor_minus(middle, root);
        pair[m] = phasor_power(x) < 9 ? (Damped){middle_turns + x.re * turns_an_x,
                                                 fmax(2 * PI * fabs(x.im) * turns_an_x, least_loss)}
                                      : (Damped){around.turns, around.loss * (double)(m + 1)};
    }
}
