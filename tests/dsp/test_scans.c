/* Each kernel for transposed chunks, on each instruction set, against a plain loop in double. */
#include "model/shaker/resonances.h"
#include "support/kernels.h"

#define AT(matrix, frame) (matrix).cells[(frame) % TILE * TILE + (frame) / TILE]

static Transposed filled(Key key) {
    Transposed matrix;
    fill(matrix.cells, CHUNK, key);
    return matrix;
}

static double envelope_error(const Kernels *kernels, double factor) {
    ScanPole pole;
    scan_pole_prepare(&pole, factor);
    float weight = 0, burst = 0;
    double plain = 0, error = 0;
    for (size_t call = 0; call < 2 * COUNT_OF(lengths); call++) {
        size_t frames = lengths[call % COUNT_OF(lengths)];
        Transposed in = filled(call), more = filled(100), before = filled(101), weighed = before,
                   sound;
        const Transposed *input = call % 3 == 2 ? nullptr : &in;
        Signal noise;
        kernels->noise(noise, 5, 1000 * call, 0.5F, CHUNK);
        weight =
            kernels->scan_weigh(&weighed, input, call % 2 ? &more : nullptr, &pole, weight, frames);
        burst = kernels->scan_bursts(
            &sound, input, &(Bursts){{5, 1000 * call, 0.5F}, &pole, -INFINITY}, burst, frames);
        for (size_t n = 0; n < frames; n++) {
            plain = factor * plain + (input ? AT(in, n) : 0);
            error = worst(error, AT(weighed, n),
                          AT(before, n) * (plain + (call % 2 ? AT(more, n) : 0)));
            error = worst(error, AT(sound, n), plain * noise[n]);
        }
    }
    return error;
}

TEST_EACH_CPU(envelopes) {
    ASSERT_NEAR(envelope_error(KERNELS, 0.3), 0, 3e-6);
    ASSERT_NEAR(envelope_error(KERNELS, 0.99), 0, 3e-6);
}

TEST_EACH_CPU(swells_and_lines_cover_their_frames_and_no_others) {
    for (size_t call = 0; call < COUNT_OF(lengths); call++) {
        size_t length = lengths[call], first = (CHUNK - length) / 3;
        Transposed before = filled(call), out = before;
        KERNELS->scan_swell(&out, 0.1F, 0.003F, 3, first, length);
        KERNELS->scan_line(&out, 1, -0.002F, first, length);
        for (size_t n = 0; n < CHUNK; n++) {
            double x = (double)(n - first);
            double added = 1 - 0.002 * x + 1.5 * (1 - cos(2 * M_PI * (0.1 + 0.003 * x)));
            ASSERT_NEAR(AT(out, n), AT(before, n) + (n - first < length ? added : 0), 3e-6);
        }
    }
}

TEST_EACH_CPU(marks_are_the_frames_over_zero) {
    Transposed in = filled(3);
    Marks marks;
    uint16_t frames[CHUNK];
    size_t count = KERNELS->scan_marks(&marks, &in), found = 0;
    ck_assert_uint_eq(marks_list(&marks, frames), count);
    for (size_t n = 0; n < CHUNK; n++)
        ck_assert(AT(in, n) <= 0 || (found < count && frames[found++] == n));
    ck_assert_uint_eq(found, count);
}

static double zeros_error(const Kernels *kernels, size_t delay, double factor) {
    Zeros zeros = {.delay = delay};
    scan_pole_prepare(&zeros.pole, factor);
    double past[3] = {}, plain = 0, error = 0;
    for (size_t call = 0; call < COUNT_OF(lengths); call++) {
        Transposed in = filled(call);
        Signal out;
        kernels->scan_untranspose(out, &in, &zeros, lengths[call]);
        for (size_t n = 0; n < lengths[call]; n++) {
            plain = factor * plain + AT(in, n) - past[delay];
            past[2] = past[1];
            past[1] = AT(in, n);
            error = worst(error, out[n], plain);
        }
    }
    return error;
}

TEST_EACH_CPU(unfolding_through_the_zeros) {
    ASSERT_NEAR(zeros_error(KERNELS, 0, 0), 0, 0);
    ASSERT_NEAR(zeros_error(KERNELS, 1, 0), 0, 2e-7);
    ASSERT_NEAR(zeros_error(KERNELS, 2, 0.9), 0, 1e-6);
}

static Resonance resonance_at(double radius, double turns, double spread) {
    ShellMode mode = {.filter = {.gain_re = 0.1F, .gain_im = -0.05F}};
    shell_mode_set(&mode, radius, turns, spread);
    ring_prepare(&mode.filter.ring, phasor_polar(radius, turns));
    return mode.filter;
}

TEST_EACH_CPU(steady_resonances) {
    double error = 0;
    for (int step = 0; step < 10; step++) {
        double turns = 0.0001 + 0.0555 * step;
        double complex plain = 0, pole = 0.999 * cexp(2 * M_PI * I * turns);
        Resonance resonance = resonance_at(0.999, turns, 0);
        for (size_t call = 0; call < COUNT_OF(lengths); call++) {
            Transposed in = filled(call), sum = filled(100), out;
            bool is_fed = call % 3 != 2;
            KERNELS->scan_resonate(&out, &sum, is_fed ? &in : nullptr, &resonance, lengths[call]);
            for (size_t n = 0; n < lengths[call]; n++) {
                plain = plain * pole + (0.1 - 0.05 * I) * AT(in, n) * is_fed;
                error = worst(error, AT(out, n), AT(sum, n) + creal(plain));
            }
        }
    }
    ASSERT_NEAR(error, 0, 3e-5);
}

TEST_EACH_CPU(draws_follow_the_noise_and_stay_under_half_the_rate) {
    Signal noise;
    KERNELS->noise(noise, 7, 1000, 1, CHUNK);
    for (size_t count = 0; count < 40; count++) {
        Resonance resonance = resonance_at(0.9, 0.45, 0.2);
        VaryingFilter varying = {&resonance};
        double draw = resonance.draw = 0.25F;
        KERNELS->draw_turns(&varying, 7, 1000, 3, count);
        for (size_t run = 0; run <= count; run++) {
            draw = run > 0 ? noise[3 * (run - 1)] : draw;
            ASSERT_NEAR(varying.turns[run], 0.45 + 0.09 * (draw < 0.05 / 0.09 ? draw : -draw),
                        1e-7);
        }
        ASSERT_NEAR(resonance.draw, draw, 0);
    }
}

/* `count` varying filters, with a mark at about one frame in `spacing`. Some poles are silent. */
static double filters_error(const Kernels *kernels, size_t count, double spacing) {
    static const float turns[] = {0,       0.00002F, 0.1F, 0.25F, 0.3F, 0.45F,
                                  0.4999F, 0.01F,    0.2F, 0.5F,  0.33F};
    Resonance resonances[FILTERS_ABREAST];
    VaryingFilter filters[FILTERS_ABREAST];
    double complex plain[FILTERS_ABREAST] = {};
    double error = 0;
    for (size_t m = 0; m < count; m++)
        resonances[m] = resonance_at(0.999 - 0.02 * (double)m, 0, 0);
    for (size_t call = 0; call < 2 * COUNT_OF(lengths); call++) {
        size_t frames = lengths[call % COUNT_OF(lengths)];
        Transposed in = filled(call), sum = filled(100), out;
        Transposed kicks = {{0}};
        kernels->mix(kicks.cells, sum.cells, 0.1F, 0, CHUNK);
        Marks marks = {{0}};
        for (size_t n = 0; n < frames; n++)
            marks.lanes[n / TILE] |= (uint32_t)(random_unit(call, n + 999) * spacing < 1)
                                     << n % TILE;
        for (size_t m = 0; m < count; m++) {
            filters[m] = (VaryingFilter){&resonances[m],
                                         call % 4 == 3 || (call + m) % 5 == 4 ? nullptr : &in,
                                         (call + m) % 7 == 2 ? &kicks : nullptr};
            for (size_t run = 0; run < MOST_RUNS; run++)
                filters[m].turns[run] = turns[(call + 3 * m + run) % COUNT_OF(turns)];
        }
        kernels->scan_retune(&out, &sum, filters, count, &marks, frames);
        for (size_t n = 0, run = 0; n < frames; n++) {
            double heard = AT(sum, n);
            run += marks.lanes[n / TILE] >> n % TILE & 1;
            for (size_t m = 0; m < count; m++) {
                double angle = filters[m].turns[run],
                       radius = angle < 0.5 ? 0.999 - 0.02 * (double)m : 0;
                plain[m] = (plain[m] + (filters[m].kicks ? I * AT(kicks, n) : 0)) * radius *
                               cexp(2 * M_PI * I * angle) +
                           (0.1 - 0.05 * I) * (filters[m].in ? AT(in, n) : 0);
                heard += creal(plain[m]);
            }
            error = worst(error, AT(out, n), heard);
        }
    }
    return error;
}

TEST_EACH_CPU(resonances_that_move) {
    static const double spacings[] = {1, 10, 20, 70, 1000};
    for (size_t count = 1; count <= FILTERS_ABREAST; count++)
        for (size_t s = 0; s < COUNT_OF(spacings); s++)
            ASSERT_NEAR(filters_error(KERNELS, count, spacings[s]), 0, 1e-5);
}

/* A shaker's chain of kernels, with every state that it carries. */
typedef struct {
    float envelope;
    Resonance steady, moving[3];
    Zeros zeros;
    size_t frame, run;
} Chain;

static void run_chain(const Kernels *kernels, Chain *chain, float *out, const Transposed *hits,
                      size_t frames) {
    ScanPole fade;
    Transposed sound[GROUP_CHUNKS], sum[GROUP_CHUNKS];
    Marks marks[GROUP_CHUNKS];
    VaryingFilter filters[COUNT_OF(chain->moving)];
    scan_pole_prepare(&fade, 0.95);
    Bursts bursts = {{5, UINT32_MAX - 700 + (uint64_t)chain->frame, 1}, &fade, 1e-7F};
    chain->envelope = kernels->scan_bursts(sound, hits, &bursts, chain->envelope, frames);
    kernels->scan_resonate(sum, nullptr, sound, &chain->steady, frames);
    for (size_t m = 0; m < COUNT_OF(filters); m++) {
        filters[m] = (VaryingFilter){&chain->moving[m], sound};
        for (size_t run = 0; run < MOST_RUNS; run++)
            filters[m].turns[run] = (float)random_unit(m, chain->run + run) / 2;
    }
    for (size_t n = 0; n < chunks_in(frames); n++)
        chain->run += kernels->scan_marks(&marks[n], &hits[n]);
    kernels->scan_retune(sum, sum, filters, COUNT_OF(filters), marks, frames);
    kernels->scan_untranspose(out, sum, &chain->zeros, frames);
    chain->frame += frames;
}

/* The chunks are sparse, dense and empty, and the states fall to nothing in the empty ones. */
TEST_EACH_CPU(a_group_has_the_bits_of_its_chunks_in_turn) {
    static const double shares[GROUP_CHUNKS] = {0.02, 0.3, 0.01, 0, 0, 0, 0.02, 0.2};
    Transposed hits[GROUP_CHUNKS];
    for (size_t n = 0; n < GROUP_FRAMES; n++)
        AT(hits[n / CHUNK], n % CHUNK) = random_unit(1, n) < shares[n / CHUNK] ? 1.0F : 0.0F;
    Resonance quick = resonance_at(0.8, 0.1, 0);
    for (size_t frames = GROUP_FRAMES; frames > CHUNK; frames = frames * 5 / 6) {
        Chain whole = {0, quick, {quick, quick, quick}, {.delay = frames % 3}};
        scan_pole_prepare(&whole.zeros.pole, frames % 2 ? 0 : 0.5);
        Chain parted = whole;
        float together[GROUP_FRAMES + CHUNK], apart[GROUP_FRAMES + CHUNK];
        run_chain(KERNELS, &whole, together, hits, frames);
        for (size_t n = 0; n < chunks_in(frames); n++)
            run_chain(KERNELS, &parted, apart + n * CHUNK, hits + n, frames_of_chunk(n, frames));
        run_chain(KERNELS, &whole, together + frames, hits + 3, CHUNK);
        run_chain(KERNELS, &parted, apart + frames, hits + 3, CHUNK);
        ck_assert(KERNELS->peak(apart, frames) > 0.01);
        ck_assert_mem_eq(together, apart, (frames + CHUNK) * sizeof(float));
    }
}

/* After hours of collisions, the counter of their draws needs a second word. */
TEST(a_group_keeps_its_bits_where_the_draws_pass_32_bits) {
    ScanPole fade;
    scan_pole_prepare(&fade, 0.95);
    Hits hits = {};
    for (size_t n = 0; n < GROUP_CHUNKS; n++) {
        hits.any[n] = hits.may_come[n] = true;
        AT(hits.strengths[n], 10) = AT(hits.strengths[n], 100) = 1;
    }
    Transposed sounds[2][GROUP_CHUNKS];
    for (size_t way = 0; way < 2; way++) {
        ShellMode mode = {resonance_at(0.99, 0.1, 0.2), .lift = 1};
        ShellModes set = {kernels_select(CPU_AVX512), .rise_a_step = 1, .count = 1,
                          .modes = {&mode}, .collisions = UINT32_MAX / MOST_RESONANCES - 4};
        for (size_t frames = way ? CHUNK : GROUP_FRAMES, n = 0; n < GROUP_FRAMES; n += frames)
            shell_modes_render(&set, &sounds[way][n / CHUNK],
                               &(Excitation){&hits, {{5, n, 1}, &fade}}, frames);
        ck_assert(set.collisions * MOST_RESONANCES > UINT32_MAX);
    }
    ck_assert(AT(sounds[0][GROUP_CHUNKS - 1], 200) != 0);
    ck_assert_mem_eq(sounds[0], sounds[1], sizeof sounds[0]);
}
