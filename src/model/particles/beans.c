#include "model/particles/beans.h"

#include "base/maths.h"

#include <stdlib.h>
#include <string.h>

static const double fastest_stroke = 3;

/* A contact slower than this is rest, and not a hit. Beans that touch so gently grip each other. */
static const double rest_speed = 0.04, grip = 0.85;

enum { STEPS_TO_REST = 60, MOST_SETTLING_STEPS = 2000, MOST_CELLS_A_SIDE = 48, NO_BEAN = -1 };

typedef struct {
    double x, y, z; /* z is up */
} Triple;

typedef struct {
    Triple at, speed;
    int cell, next; /* in the grid */
} Bean;

typedef struct {
    Triple top_speed;
    int64_t age, steps;
} ShellStroke;

struct Beans {
    BeanPlan plan;
    double room; /* how far a bean's centre may go */
    int64_t steps, still_steps;
    ARRAY(ShellStroke) strokes;
    int side;
    double cells_a_metre;
    int *first_in_cell;
    Bean beans[];
};

static Triple plus(Triple a, Triple b, double times) {
    return (Triple){a.x + b.x * times, a.y + b.y * times, a.z + b.z * times};
}

static Triple scaled(Triple a, double times) {
    return (Triple){a.x * times, a.y * times, a.z * times};
}

static double dot(Triple a, Triple b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Triple random_triple(Key key, uint64_t index) {
    return (Triple){random_signed(key, 3 * index), random_signed(key, 3 * index + 1),
                    random_signed(key, 3 * index + 2)};
}

double hit_strength(WallHit hit) {
    return hit.speed * hit.speed / (fastest_stroke * fastest_stroke);
}

/* Fills a lattice from the bottom, up to `most` places, or only counts them when `beans` is
 * nullptr.
 */
static size_t lay_out(double shell_radius, double bean_radius, Bean *beans, size_t most) {
    double pitch = 2.1 * bean_radius, room = shell_radius - 1.05 * bean_radius;
    int reach = room > 0 ? (int)(room / pitch) : -1;
    size_t count = 0;
    for (int z = -reach; z <= reach; z++)
        for (int y = -reach; y <= reach; y++)
            for (int x = -reach; x <= reach && count < most; x++) {
                Triple at = {x * pitch, y * pitch, z * pitch};
                if (dot(at, at) > room * room)
                    continue;
                if (beans)
                    beans[count].at = at;
                count++;
            }
    return count;
}

size_t beans_that_fit(double shell_radius, double bean_radius) {
    enum { MORE_THAN_ANY_VOICE_HAS = 1000000 };
    return shell_radius > 150 * bean_radius ? MORE_THAN_ANY_VOICE_HAS
                                            : lay_out(shell_radius, bean_radius, nullptr, SIZE_MAX);
}

Beans *beans_create(const BeanPlan *plan, Key key) {
    Beans *beans = calloc(1, sizeof *beans + plan->count * sizeof(Bean));
    if (!beans)
        return nullptr;
    beans->plan = *plan;
    beans->room = plan->shell_radius - plan->bean_radius;
    /* A cell is at least two beans wide, so a bean's neighbours lie in eight cells. */
    beans->side = (int)clamp(plan->shell_radius / (2 * plan->bean_radius), 1, MOST_CELLS_A_SIDE);
    beans->cells_a_metre = beans->side / (2 * plan->shell_radius);
    size_t cells = (size_t)beans->side * (size_t)beans->side * (size_t)beans->side;
    beans->first_in_cell = malloc(cells * sizeof(int));
    WallHits unheard = {};
    bool ok = beans->first_in_cell;
    for (size_t i = 0; ok && i < cells; i++)
        beans->first_in_cell[i] = NO_BEAN;
    lay_out(plan->shell_radius, plan->bean_radius, beans->beans, plan->count);
    for (size_t i = 0; i < plan->count; i++)
        beans->beans[i].at =
            plus(beans->beans[i].at, random_triple(key, i), 0.02 * plan->bean_radius);
    while (ok && plan->wall_loss > 0 && !beans_are_at_rest(beans) &&
           beans->steps < MOST_SETTLING_STEPS) {
        unheard.count = 0;
        ok = beans_step(beans, &unheard);
    }
    free(unheard.items);
    beans->steps = 0;
    if (ok)
        return beans;
    beans_destroy(beans);
    return nullptr;
}

void beans_destroy(Beans *beans) {
    if (!beans)
        return;
    free(beans->strokes.items);
    free(beans->first_in_cell);
    free(beans);
}

/* A stroke goes down and a little aside. Its speed goes as the root of the amount, so that the
 * strength of the hits goes as the amount. A jolt throws the beans at the wall that they lie on. */
bool beans_shake(Beans *beans, double amount, double seconds, Key key) {
    Triple aside = random_triple(key, 0);
    double speed = fastest_stroke * sqrt(amount);
    ShellStroke stroke = {scaled((Triple){0.35 * aside.x, 0.35 * aside.y, -0.95}, speed), 0,
                          (int64_t)(seconds / BEAN_STEP_SECONDS + 0.5)};
    beans->still_steps = 0;
    if (stroke.steps >= 2)
        return ARRAY_PUSH(beans->strokes, stroke);
    for (size_t i = 0; i < beans->plan.count; i++)
        beans->beans[i].speed = plus(plus(beans->beans[i].speed, stroke.top_speed, 0.6),
                                     random_triple(key, i + 1), 0.2 * speed);
    return true;
}

/* The shell's speed is a raised cosine. */
static Triple next_pull(Beans *beans) {
    Triple pull = {0, 0, -beans->plan.gravity};
    size_t kept = 0;
    for (size_t i = 0; i < beans->strokes.count; i++) {
        ShellStroke stroke = beans->strokes.items[i];
        double length = (double)stroke.steps, age = (double)stroke.age++;
        double gained = (maths_cos_turns(age / length) - maths_cos_turns((age + 1) / length)) / 2;
        pull = plus(pull, stroke.top_speed, -gained / BEAN_STEP_SECONDS);
        if (stroke.age < stroke.steps)
            beans->strokes.items[kept++] = stroke;
    }
    beans->strokes.count = kept;
    return pull;
}

static void fly(Bean *bean, Triple pull, double seconds) {
    bean->at = plus(plus(bean->at, bean->speed, seconds), pull, seconds * seconds / 2);
    bean->speed = plus(bean->speed, pull, seconds);
}

/* Puts a bean back inside. Where nothing is lost, its speed pays for the change in its height. */
static void confine(const Beans *beans, Bean *bean) {
    double squared = dot(bean->at, bean->at);
    if (squared <= beans->room * beans->room)
        return;
    double was = bean->at.z, speed_squared = dot(bean->speed, bean->speed);
    bean->at = scaled(bean->at, beans->room / sqrt(squared));
    double left = speed_squared - 2 * beans->plan.gravity * (bean->at.z - was);
    if (beans->plan.wall_loss == 0 && left > 0 && speed_squared > 0)
        bean->speed = scaled(bean->speed, sqrt(left / speed_squared));
}

/* Only a bean that is moving outwards bounces. Friction takes from its sliding in proportion to the
 * push; without that, it would slide for ever. Returns the speed of a hit, or 0. */
static double bounce(const Beans *beans, Bean *bean, Triple pull) {
    const BeanPlan *plan = &beans->plan;
    Triple normal = scaled(bean->at, 1 / sqrt(dot(bean->at, bean->at) + 1e-30));
    double outward = dot(bean->speed, normal);
    if (outward <= 0)
        return 0;
    /* A bean that lies or rolls on the wall gains this much towards it in every step. */
    double pressing = (dot(bean->speed, bean->speed) / beans->room + fmax(dot(pull, normal), 0)) *
                      BEAN_STEP_SECONDS;
    bool is_hit = outward >= rest_speed + 2 * pressing;
    double back = is_hit || plan->wall_loss == 0 ? outward * (1 - plan->wall_loss) : 0;
    Triple sliding = plus(bean->speed, normal, -outward);
    double kept = 1 - plan->friction * (outward + back) / sqrt(dot(sliding, sliding) + 1e-30);
    bean->speed = plus(scaled(sliding, kept > 0 ? kept : 0), normal, -back);
    return is_hit ? outward : 0;
}

static bool move(Beans *beans, size_t index, Triple pull, WallHits *hits) {
    Bean *bean = &beans->beans[index], start = *bean;
    fly(bean, pull, BEAN_STEP_SECONDS);
    double room_squared = beans->room * beans->room;
    if (dot(bean->at, bean->at) <= room_squared)
        return true;
    /* Where the chord of its path meets the wall. */
    Triple chord = plus(bean->at, start.at, -1);
    double length = dot(chord, chord) + 1e-30, along = dot(start.at, chord);
    double inside = fmax(room_squared - dot(start.at, start.at), 0);
    double share = clamp((sqrt(along * along + length * inside) - along) / length, 0, 1);
    *bean = start;
    fly(bean, pull, share * BEAN_STEP_SECONDS);
    WallHit hit = {((double)beans->steps + share) * BEAN_STEP_SECONDS, bounce(beans, bean, pull),
                   index};
    fly(bean, pull, (1 - share) * BEAN_STEP_SECONDS);
    if (hit.speed == 0 && beans->plan.wall_loss > 0 && dot(bean->at, bean->at) > room_squared)
        hit.speed = bounce(beans, bean, pull);
    confine(beans, bean);
    return hit.speed == 0 || ARRAY_PUSH(*hits, hit);
}

/* Only beans that are closing collide, or a pair that overlaps would do so at every step. */
static void collide(const Beans *beans, Bean *a, Bean *b) {
    const BeanPlan *plan = &beans->plan;
    Triple apart = plus(b->at, a->at, -1);
    double squared = dot(apart, apart), width = 2 * plan->bean_radius;
    if (squared >= width * width || squared == 0)
        return;
    double distance = sqrt(squared);
    Triple normal = scaled(apart, 1 / distance);
    double closing = dot(plus(a->speed, b->speed, -1), normal);
    bool is_lossy = plan->bean_loss > 0, is_gentle = is_lossy && fabs(closing) < rest_speed;
    if (closing > 0) {
        double push = is_gentle ? closing / 2 : closing * (1 - plan->bean_loss / 2);
        a->speed = plus(a->speed, normal, -push);
        b->speed = plus(b->speed, normal, push);
    }
    if (!is_lossy)
        return;
    if (is_gentle &&
        dot(a->speed, a->speed) + dot(b->speed, b->speed) < 50 * rest_speed * rest_speed) {
        a->speed = scaled(a->speed, grip);
        b->speed = scaled(b->speed, grip);
    }
    a->at = plus(a->at, normal, (distance - width) / 4);
    b->at = plus(b->at, normal, (width - distance) / 4);
    confine(beans, a);
    confine(beans, b);
}

static int cell_along(const Beans *beans, double position) {
    int cell = (int)((position + beans->plan.shell_radius) * beans->cells_a_metre);
    return cell < 0 ? 0 : cell < beans->side ? cell : beans->side - 1;
}

/* Each bean meets those before it that lie near, and then joins the grid. */
static void collide_all(Beans *beans) {
    double width = 2 * beans->plan.bean_radius;
    int side = beans->side;
    for (size_t i = 0; i < beans->plan.count; i++) {
        Bean *bean = &beans->beans[i];
        Triple at = bean->at;
        int x0 = cell_along(beans, at.x - width), x1 = cell_along(beans, at.x + width);
        int y0 = cell_along(beans, at.y - width), y1 = cell_along(beans, at.y + width);
        for (int z = cell_along(beans, at.z - width), z1 = cell_along(beans, at.z + width); z <= z1;
             z++)
            for (int y = y0; y <= y1; y++)
                for (int x = x0; x <= x1; x++)
                    for (int other = beans->first_in_cell[(z * side + y) * side + x];
                         other != NO_BEAN; other = beans->beans[other].next)
                        collide(beans, &beans->beans[other], bean);
        bean->cell = (cell_along(beans, at.z) * side + cell_along(beans, at.y)) * side +
                     cell_along(beans, at.x);
        bean->next = beans->first_in_cell[bean->cell];
        beans->first_in_cell[bean->cell] = (int)i;
    }
    for (size_t i = 0; i < beans->plan.count; i++)
        beans->first_in_cell[beans->beans[i].cell] = NO_BEAN;
}

static int by_time(const void *left, const void *right) {
    const WallHit *a = left, *b = right;
    if (a->seconds != b->seconds)
        return a->seconds < b->seconds ? -1 : 1;
    return a->bean < b->bean ? -1 : 1;
}

bool beans_step(Beans *beans, WallHits *hits) {
    if (beans_are_at_rest(beans)) {
        beans->steps++;
        return true;
    }
    size_t first = hits->count;
    Triple pull = next_pull(beans);
    for (size_t i = 0; i < beans->plan.count; i++)
        if (!move(beans, i, pull, hits))
            return false;
    collide_all(beans);
    bool is_still = beans->strokes.count == 0 && hits->count == first;
    for (size_t i = 0; is_still && i < beans->plan.count; i++)
        is_still = dot(beans->beans[i].speed, beans->beans[i].speed) < rest_speed * rest_speed;
    beans->still_steps = is_still && beans->plan.wall_loss > 0 ? beans->still_steps + 1 : 0;
    beans->steps++;
    if (hits->count > first + 1)
        qsort(hits->items + first, hits->count - first, sizeof(WallHit), by_time);
    return true;
}

double beans_seconds(const Beans *beans) {
    return (double)beans->steps * BEAN_STEP_SECONDS;
}

bool beans_are_at_rest(const Beans *beans) {
    return beans->still_steps >= STEPS_TO_REST;
}

double beans_energy(const Beans *beans) {
    double energy = 0;
    for (size_t i = 0; i < beans->plan.count; i++) {
        const Bean *bean = &beans->beans[i];
        energy +=
            dot(bean->speed, bean->speed) / 2 + beans->plan.gravity * (bean->at.z + beans->room);
    }
    return energy;
}

double beans_reach(const Beans *beans) {
    double most = 0;
    for (size_t i = 0; i < beans->plan.count; i++)
        most = fmax(most, dot(beans->beans[i].at, beans->beans[i].at));
    return sqrt(most) + beans->plan.bean_radius;
}
