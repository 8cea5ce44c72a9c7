#include "model/contact/debris.h"

#include "base/maths.h"

/* A mode at w dies at the rate (alpha + beta w^2) / 2, with the figures of Jin and others (2022).
 * The lowest frequencies are estimates for a table top, a sheet and a pane. */
static const struct {
    double lowest_hz, alpha, beta, share;
} grounds[GROUND_CARPET + 1] = {[GROUND_WOOD] = {115, 60, 2e-6, 0.3},
                                [GROUND_METAL] = {190, 5, 3e-8, 0.14},
                                [GROUND_GLASS] = {410, 1, 1e-7, 0.12}};

/* In nepers a second: what a ground loses to whatever holds it. */
static const double support_loss = 12;

/* The smallest piece is this many octaves over the whole, unless that would be out of hearing. */
static const double piece_octaves = 3, highest_piece_hz = 13000, longest_piece_seconds = 0.3;

static void kick(Debris *debris, size_t mode, double hz, double loss, double amplitude,
                 double rate) {
    ModeOctet *octet = &debris->octets[mode / OCTET];
    size_t lane = mode % OCTET;
    bool is_heard = hz < HIGHEST_TURNS * rate;
    octet->damping = 1;
    octet->turns[lane] = (float)(hz / rate);
    octet->losses[lane] = (float)(loss / rate);
    octet->im[lane] += is_heard ? (float)amplitude : 0;
    octet->power += is_heard ? (float)(amplitude * amplitude) : 0;
}

bool ground_rings(Ground ground) {
    return grounds[ground].share > 0;
}

void debris_strike_ground(Debris *debris, Ground ground, double amplitude, double rate, Key key) {
    for (size_t m = 0; m < GROUND_MODES; m++) {
        double number = (double)m + 1, uneven = 1 + 0.2 * random_signed(ground, m) / sqrt(number);
        double hz = grounds[ground].lowest_hz * maths_pow(number, 1.2) * uneven, w = 2 * PI * hz;
        kick(debris, m, hz,
             (grounds[ground].alpha + grounds[ground].beta * w * w) / 2 + support_loss,
             amplitude * grounds[ground].share * random_signed(key, m) / sqrt(sqrt(number)), rate);
    }
}

/* A piece keeps its modes from one landing to the next, and lands on other points. */
void debris_strike_piece(Debris *debris, const MainModes *whole, double amplitude,
                         const Contact *contact, double rate) {
    size_t first = GROUND_MODES + (size_t)contact->piece % PIECE_VOICES * MAIN_MODES;
    Key own = key_for(contact->piece, (uint64_t)(contact->smallness * 0x1p30));
    for (size_t m = 0; m < MAIN_MODES; m++) {
        double whole_hz = whole->frequencies_hz[m];
        double room = clamp(maths_log2(highest_piece_hz / whole_hz), 0.3, piece_octaves);
        double ratio =
            maths_exp2(room * (0.15 + 0.85 * contact->smallness) + 0.4 * random_signed(own, m));
        double decay = fmin(whole->decays_seconds[m] / sqrt(ratio), longest_piece_seconds);
        kick(debris, first + m, whole_hz * ratio, NEPERS_OF_60_DB / decay,
             amplitude * contact->amount * random_signed(contact->key, m), rate);
    }
}

bool debris_render(Debris *debris, const Kernels *kernels, float *out, size_t frames, float floor) {
    ModeOctet *ringing[COUNT_OF(debris->octets)];
    size_t count = 0;
    for (ModeOctet *octet = debris->octets; octet < debris->octets + COUNT_OF(debris->octets);
         octet++)
        if (octet->power > floor * floor)
            ringing[count++] = octet;
        else if (octet->power > 0)
            *octet = (ModeOctet){};
    kernels->dense->ring_octets(out, ringing, count, 1, frames);
    return count > 0;
}
