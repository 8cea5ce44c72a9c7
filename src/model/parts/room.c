#include "model/parts/room.h"

#include "base/maths.h"

/* The image sources of a box give about this many reflections, and noise then takes over. */
static const double first_reflections = 400;

/* In an open place, this many things throw the sound back, each for about this long. */
enum { SCATTERERS = 14 };
static const double scatter_seconds = 0.03;

enum { KEY_BOX, KEY_SIGNS, KEY_SCATTERERS, KEY_TAIL };

size_t room_frames(const RoomShape *shape, double rate) {
    return (size_t)((1.5 * shape->decay_seconds + shape->metres / SOUND_SPEED) * rate);
}

typedef struct {
    double sides[3], source[3], microphone[3];
} Box;

/* Its sides are to the right, up and ahead. The microphones are a twentieth of its size apart. */
static Box box_of(const RoomShape *shape, size_t side) {
    static const double proportions[] = {0.85, 0.5, 1.2}, sources[] = {0.5, 0.4, 0.68},
                        listeners[] = {0.5, 0.48, 0.36};
    Key key = key_for(shape->key, KEY_BOX);
    Box box;
    for (size_t a = 0; a < 3; a++) {
        box.sides[a] = shape->metres * proportions[a] * (1 + 0.12 * random_signed(key, a));
        box.source[a] = box.sides[a] * (sources[a] + 0.08 * random_signed(key, 3 + a));
        box.microphone[a] = box.sides[a] * (listeners[a] + 0.08 * random_signed(key, 6 + a));
    }
    box.microphone[0] += shape->metres * (side ? 0.025 : -0.025);
    return box;
}

/* From the microphone to the source's image in the cell of that number (Allen and Berkley 1979). */
static double image_metres(const Box *box, const int cell[3]) {
    double square = 0;
    for (size_t a = 0; a < 3; a++) {
        double within = cell[a] % 2 ? box->sides[a] - box->source[a] : box->source[a];
        double apart = cell[a] * box->sides[a] + within - box->microphone[a];
        square += apart * apart;
    }
    return sqrt(square);
}

/* The noise's share of the power, at a share of the way to the last reflection. */
static double diffuse_share(double way) {
    return way < 1 ? way * way : 1;
}

/* Uniform noise that adds this energy in a second. */
static double noise_at(Key key, size_t frame, double energy, double rate) {
    return sqrt(3 * energy / rate) * random_signed(key, frame);
}

/* Images grow as many as they grow faint, so without losses they bring a steady power. */
static void draw_box(float *out, size_t frames, const RoomShape *shape, size_t side, double rate) {
    Box box = box_of(shape, side);
    double volume = box.sides[0] * box.sides[1] * box.sides[2];
    double reach = maths_pow(first_reflections * volume * 3 / (4 * PI), 1.0 / 3);
    double direct = image_metres(&box, (int[3]){}), first = reach;
    int most = (int)(reach / box.sides[1]) + 1, span = 2 * most + 1;
    for (int number = 0; number < span * span * span; number++) {
        int cell[] = {number % span - most, number / span % span - most,
                      number / span / span - most};
        int order = cell[0] * cell[0] + cell[1] * cell[1] + cell[2] * cell[2];
        double metres = image_metres(&box, cell), way = (metres - direct) / (reach - direct);
        size_t frame = (size_t)((metres - direct) / SOUND_SPEED * rate + 0.5);
        if (order == 0 || metres >= reach || frame >= frames)
            continue;
        /* Later ones have met edges and furniture. If all were positive, they would boom. */
        double sign =
            order == 1 ? 1 : random_signed(key_for(shape->key, KEY_SIGNS), (uint64_t)number);
        out[frame] += (float)copysign(sqrt(1 - diffuse_share(way)) / metres, sign);
        first = fmin(first, metres);
    }
    double mixed_frames = (reach - direct) / SOUND_SPEED * rate;
    Key key = key_for(shape->key, KEY_TAIL + side);
    for (size_t n = (size_t)((first - direct) / SOUND_SPEED * rate); n < frames; n++)
        out[n] += (float)noise_at(
            key, n, 4 * PI * SOUND_SPEED / volume * diffuse_share((double)n / mixed_frames), rate);
}

/* Trees and walls give separate echoes, each from one side, over a faint wash of later ones. */
static void draw_open(float *out, size_t frames, const RoomShape *shape, size_t side, double rate) {
    Key key = key_for(shape->key, KEY_TAIL + side), things = key_for(shape->key, KEY_SCATTERERS);
    double nearest = shape->metres / SOUND_SPEED;
    for (uint64_t t = 0; t < SCATTERERS; t++) {
        double way = ((double)t + random_unit(things, 2 * t)) / SCATTERERS;
        double share = random_unit(things, 2 * t + 1), energy = side ? share : 1 - share;
        size_t start = (size_t)((nearest + 0.6 * shape->decay_seconds * way) * rate);
        double fade = decay_factor(scatter_seconds * (1 + 3 * way), rate), level = 1;
        for (size_t n = start; n < frames && level > 1e-3; n++) {
            out[n] += (float)(level * noise_at(key_for(key, t), n, 30 * energy, rate));
            level *= fade;
        }
    }
    for (size_t n = (size_t)(nearest * rate); n < frames; n++)
        out[n] += (float)noise_at(key, n, 1, rate);
}

enum { POLES = 4, STEP_FRAMES = 32 };

/* The loss that these poles have at a frequency, in nepers, is about `blur` times its square. */
static double pole_share(double blur, double rate) {
    double steepness = 2 * blur / POLES * (rate / PI) * (rate / PI);
    return 2 / (1 + sqrt(1 + steepness));
}

/* Walls and air take more of the treble at each pass, so a low-pass filter closes as time goes on.
 * At a damping of 0.5, 4 kHz lasts about 0.8 times as long as 1 kHz does. */
static void add_losses(float *out, size_t frames, const RoomShape *shape, double rate) {
    constexpr double MIDDLE_HZ = 850;
    double loss = NEPERS_OF_60_DB / shape->decay_seconds;
    double treble = shape->damping * (0.012 + 0.06 * shape->damping);
    double fade = maths_exp(-loss / (1 + treble) / rate), level = 1, share = 1, states[POLES] = {};
    double blur_a_second = loss * treble / (1 + treble) / (MIDDLE_HZ * MIDDLE_HZ);
    for (size_t n = 0; n < frames; n++) {
        if (n % STEP_FRAMES == 0)
            share =
                pole_share(blur_a_second * ((double)n / rate + 0.03 * shape->decay_seconds), rate);
        double sound = out[n];
        for (size_t p = 0; p < POLES; p++)
            sound = states[p] = lerp(states[p], sound, share) + 1e-30;
        out[n] = fabs(sound * level) > 1e-20 ? (float)(sound * level) : 0;
        level *= fade;
    }
}

void room_draw(float *out, const RoomShape *shape, size_t side, double rate) {
    size_t frames = room_frames(shape, rate);
    (shape->is_open ? draw_open : draw_box)(out, frames, shape, side, rate);
    /* Its decay starts with its first reflection, or a large, dead room would have none left. */
    size_t first = 0;
    while (first < frames && out[first] == 0)
        first++;
    add_losses(out + first, frames - first, shape, rate);
}
