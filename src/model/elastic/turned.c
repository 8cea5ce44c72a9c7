/* A thing that is turned about an axis, by spectral elements along its meridian, one through the
 * wall. A mode of order n moves outwards and upwards as cos(n angle), and round as sin(n angle), so
 * each order is a small banded problem of its own. */
#include "base/array.h"
#include "base/maths.h"
#include "model/elastic/eigen.h"
#include "model/elastic/meridian.h"
#include "model/elastic/mode_set.h"
#include "model/elastic/quadrature.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ALONG = 5, MOST_THROUGH = 8 }; /* nodes of an element */
constexpr size_t MOST_MOTIONS = (size_t)3 * MOST_ALONG * MOST_THROUGH;
constexpr size_t MOST_ELEMENTS = 3 * MOST_PROFILE_POINTS;
constexpr unsigned HIGHEST_ORDER = 48;

/* Multiplications, after which no higher order is solved. It bounds the time of any profile. */
static const double most_work = 2.5e8;

/* No blow is quite square, and no thing quite round. So twisting modes get this share of a blow,
 * and this share of their motion moves the air. */
static const double lean = 0.15;

enum { OUT, UP, ROUND };
enum { SIDE_LINE, WHOLE_LINE, END_LINE, TURNED_LINES };

typedef struct {
    Meridian meridian;
    Elasticity elasticity;
    double thinnest, thickest, widest; /* the last is a radius */
    size_t element_count;
    double ends[MOST_ELEMENTS + 1]; /* of the elements, as distances along the meridian */
    Rule along, through;
    Lagrange at_along[MOST_ALONG], at_through[MOST_THROUGH]; /* at the nodes themselves */
    Point *nodes;
    Skyline skyline;
    double *terms[3]; /* of the stiffness, by the power of the order that multiplies them */
    double *stiffness, *masses, *rigid;
} Turned;

/* A wall bends sharply within sqrt(radius thickness) of an edge or a corner, so elements start at
 * that length there, and grow to `longest`. */
static void divide_stretch(Turned *turned, const Rung *from, const Rung *to, double longest) {
    double low = from->distance, high = to->distance, sizes[2], tail[MOST_ELEMENTS];
    for (size_t end = 0; end < 2; end++) {
        const Rung *rung = end ? to : from;
        double wall = point_distance(rung->inner, rung->outer);
        sizes[end] = rung->inner.r == 0 || turned->meridian.is_flat
                         ? longest
                         : fmax(3 * sqrt(rung->outer.r * wall), longest / 9);
    }
    size_t tail_count = 0;
    for (; sizes[0] < longest / 2 && high - low > 3 * sizes[0]; sizes[0] *= 3)
        turned->ends[++turned->element_count] = low += sizes[0];
    for (; sizes[1] < longest / 2 && high - low > 3 * sizes[1]; sizes[1] *= 3) {
        tail[tail_count++] = high;
        high -= sizes[1];
    }
    size_t count = (size_t)ceil((high - low) / longest);
    for (size_t e = 1; e <= count; e++)
        turned->ends[++turned->element_count] = lerp(low, high, (double)e / (double)count);
    while (tail_count > 0)
        turned->ends[++turned->element_count] = tail[--tail_count];
}

static void divide(Turned *turned) {
    const Meridian *meridian = &turned->meridian;
    const Rung *end = meridian->rungs + meridian->count;
    size_t joints = 0;
    turned->thinnest = INFINITY;
    for (const Rung *rung = meridian->rungs; rung < end; rung++) {
        turned->thinnest = fmin(turned->thinnest, point_distance(rung->inner, rung->outer));
        turned->thickest = fmax(turned->thickest, point_distance(rung->inner, rung->outer));
        turned->widest = fmax(turned->widest, fmax(rung->inner.r, rung->outer.r));
        joints += rung->is_joint;
    }
    double length = meridian_length(meridian), stoutness = turned->thickest / length;
    double longest = length / clamp(2 / stoutness, 1, 9) * 1.001;
    bool is_intricate = joints > 32;
    turned->along = lobatto_rule(is_intricate ? 3 : MOST_ALONG);
    turned->through =
        lobatto_rule(is_intricate ? 3 : (size_t)fmin(3.4 + 6 * stoutness, MOST_THROUGH));
    for (const Rung *from = meridian->rungs, *to = from + 1; to < end; to++) {
        if (!to->is_joint)
            continue;
        if (is_intricate && to->distance - from->distance < longest)
            turned->ends[++turned->element_count] = to->distance;
        else
            divide_stretch(turned, from, to, longest);
        from = to;
    }
    for (size_t i = 0; i < turned->along.count; i++)
        lagrange_at(&turned->at_along[i], &turned->along, turned->along.points[i]);
    for (size_t j = 0; j < turned->through.count; j++)
        lagrange_at(&turned->at_through[j], &turned->through, turned->through.points[j]);
}

static size_t first_node(const Turned *turned, size_t element) {
    return element * (turned->along.count - 1) * turned->through.count;
}

static bool place_nodes(Turned *turned) {
    size_t across = turned->through.count;
    size_t count = first_node(turned, turned->element_count) + across;
    turned->nodes = count > 0 ? calloc(count, sizeof(Point)) : nullptr;
    if (!turned->nodes || !skyline_create(&turned->skyline, 3 * count))
        return false;
    for (size_t e = turned->element_count; e-- > 0;) {
        for (size_t i = 0; i < turned->along.count; i++) {
            Rung rung = meridian_at(&turned->meridian, lerp(turned->ends[e], turned->ends[e + 1],
                                                            (turned->along.points[i] + 1) / 2));
            for (size_t j = 0; j < across; j++) {
                size_t node = first_node(turned, e) + i * across + j;
                double share = (turned->through.points[j] + 1) / 2;
                turned->nodes[node] = (Point){lerp(rung.inner.r, rung.outer.r, share),
                                              lerp(rung.inner.z, rung.outer.z, share)};
                for (size_t c = 0; c < 3; c++)
                    turned->skyline.first[3 * node + c] = 3 * first_node(turned, e);
            }
        }
    }
    skyline_lay_out(&turned->skyline);
    size_t cells = turned->skyline.cell_count, size = turned->skyline.size;
    turned->stiffness = calloc(4 * cells + (1 + MOST_RIGID_MOTIONS) * size, sizeof(double));
    if (!turned->stiffness)
        return false;
    for (size_t power = 0; power < 3; power++)
        turned->terms[power] = turned->stiffness + (1 + power) * cells;
    turned->masses = turned->stiffness + 4 * cells;
    turned->rigid = turned->masses + size;
    return true;
}

/* A place in an element, and how it moves with each of the element's two coordinates. */
typedef struct {
    size_t element;
    const Lagrange *along, *through;
    Point at, by_along, by_through;
} Spot;

static Spot spot_at(const Turned *turned, size_t element, const Lagrange *along,
                    const Lagrange *through) {
    Spot spot = {element, along, through};
    const Point *node = turned->nodes + first_node(turned, element);
    for (size_t i = 0; i < turned->along.count; i++) {
        for (size_t j = 0; j < turned->through.count; j++, node++) {
            double shares[] = {along->values[i] * through->values[j],
                               along->slopes[i] * through->values[j],
                               along->values[i] * through->slopes[j]};
            Point *sums[] = {&spot.at, &spot.by_along, &spot.by_through};
            for (size_t k = 0; k < 3; k++)
                *sums[k] =
                    (Point){sums[k]->r + shares[k] * node->r, sums[k]->z + shares[k] * node->z};
        }
    }
    return spot;
}

static double length_of(Point vector) {
    return point_distance(vector, (Point){});
}

static double jacobian_of(const Spot *spot) {
    return spot->by_along.r * spot->by_through.z - spot->by_along.z * spot->by_through.r;
}

/* In the wall's own axes: along the meridian, through the wall, and round. */
enum { ALONG, THROUGH, HOOP, ALONG_THROUGH, ALONG_HOOP, THROUGH_HOOP, STRAINS };

/* What a unit of each motion of each node gives: a part that is constant, and a part that grows
 * with the order. */
typedef struct {
    double of[MOST_MOTIONS][2][STRAINS];
} Strains;

static size_t list_strains(Strains *strains, const Turned *turned, const Spot *spot) {
    double jacobian = jacobian_of(spot), step = length_of(spot->by_along), r = spot->at.r;
    Point tangent = {spot->by_along.r / step, spot->by_along.z / step};
    Point normal = {-tangent.z, tangent.r};
    double skew = spot->by_through.r * tangent.r + spot->by_through.z * tangent.z;
    size_t count = 0;
    for (size_t i = 0; i < turned->along.count; i++) {
        for (size_t j = 0; j < turned->through.count; j++, count += 3) {
            double hoop = spot->along->values[i] * spot->through->values[j] / r;
            double along = spot->along->slopes[i] * spot->through->values[j] / step;
            double through = (spot->along->values[i] * spot->through->slopes[j] - along * skew) *
                             step / jacobian;
            const double all[3][2][STRAINS] = {
                [OUT] = {{tangent.r * along, normal.r * through, hoop,
                          tangent.r * through + normal.r * along},
                         {[ALONG_HOOP] = -tangent.r * hoop, -normal.r * hoop}},
                [UP] = {{tangent.z * along, normal.z * through, 0,
                         tangent.z * through + normal.z * along},
                        {[ALONG_HOOP] = -tangent.z * hoop, -normal.z * hoop}},
                [ROUND] = {{[ALONG_HOOP] = along - tangent.r * hoop, through - normal.r * hoop},
                           {[HOOP] = hoop}},
            };
            memcpy(strains->of[count], all, sizeof all);
        }
    }
    return count;
}

static double work_of(const double stress[STRAINS], const double strain[STRAINS]) {
    return (stress[0] * strain[0] + stress[1] * strain[1] + stress[2] * strain[2]) +
           (stress[3] * strain[3] + stress[4] * strain[4] + stress[5] * strain[5]);
}

/* The grain follows the meridian. */
static void add_stiffness(Turned *turned, const Spot *spot, double weight) {
    double volume = weight * fabs(jacobian_of(spot)) * spot->at.r;
    if (!(volume > 0))
        return;
    double widths[] = {1, 2 * length_of(spot->by_through), 2 * turned->widest};
    Stiffness law = stiffness_of(turned->elasticity, ALONG, widths);
    Strains strains;
    size_t count = list_strains(&strains, turned, spot);
    size_t first = 3 * first_node(turned, spot->element);
    for (size_t a = 0; a < count; a++) {
        double stress[2][STRAINS] = {};
        for (size_t part = 0; part < 2; part++) {
            const double *strain = strains.of[a][part];
            for (size_t i = 0; i < 3; i++)
                for (size_t j = 0; j < 3; j++)
                    stress[part][i] += volume * law.normal[i][j] * strain[j];
            stress[part][ALONG_THROUGH] =
                volume * law.shear[ALONG][THROUGH] * strain[ALONG_THROUGH];
            stress[part][ALONG_HOOP] = volume * law.shear[ALONG][HOOP] * strain[ALONG_HOOP];
            stress[part][THROUGH_HOOP] = volume * law.shear[THROUGH][HOOP] * strain[THROUGH_HOOP];
        }
        size_t cell = skyline_cell(&turned->skyline, first + a, first);
        for (size_t b = 0; b <= a; b++, cell++) {
            const double *constant = strains.of[b][0], *growing = strains.of[b][1];
            if ((a % 3 == ROUND) != (b % 3 == ROUND)) {
                turned->terms[1][cell] +=
                    work_of(stress[0], growing) + work_of(stress[1], constant);
            } else {
                turned->terms[0][cell] += work_of(stress[0], constant);
                turned->terms[2][cell] += work_of(stress[1], growing);
            }
        }
    }
}

/* One point fewer than nodes along the meridian keeps a thin wall from locking. */
static void assemble(Turned *turned) {
    Rule along = gauss_rule(turned->along.count - 1), through = gauss_rule(turned->through.count);
    for (size_t i = 0; i < turned->along.count; i++) {
        for (size_t j = 0; j < turned->through.count; j++) {
            Lagrange at_along, at_through;
            lagrange_at(&at_along, &turned->along, along.points[i]);
            lagrange_at(&at_through, &turned->through, through.points[j]);
            for (size_t e = 0; e < turned->element_count; e++) {
                Spot spot = spot_at(turned, e, &at_along, &at_through);
                if (i < along.count)
                    add_stiffness(turned, &spot, along.weights[i] * through.weights[j]);
                size_t node = first_node(turned, e) + i * through.count + j;
                spot = spot_at(turned, e, &turned->at_along[i], &turned->at_through[j]);
                for (size_t c = 0; c < 3; c++)
                    turned->masses[3 * node + c] +=
                        turned->along.weights[i] * turned->through.weights[j] *
                        fabs(jacobian_of(&spot)) * turned->nodes[node].r;
            }
        }
    }
}

/* Order 0 can slide along the axis and spin, and order 1 can slide across it and tilt. */
static size_t list_rigid_motions(Turned *turned, unsigned order) {
    size_t size = turned->skyline.size;
    for (size_t node = 0; node < size / 3; node++) {
        Point at = turned->nodes[node];
        const double all[2][2][3] = {{{[UP] = 1}, {[ROUND] = at.r}},
                                     {{[OUT] = 1, [ROUND] = -1}, {at.z, -at.r, -at.z}}};
        for (size_t k = 0; k < 2; k++)
            memcpy(turned->rigid + k * size + 3 * node, all[order % 2][k], sizeof all[0][0]);
    }
    return order < 2 ? 2 : 0;
}

/* The motion of a spot on a face or an end of the strip, and its slope along the surface. */
typedef struct {
    double normal, slope, round;
} Movement;

static Movement movement_at(const Turned *turned, const Spot *spot, bool is_end,
                            const double *vector) {
    Point tangent = is_end ? spot->by_through : spot->by_along;
    double step = fmax(length_of(tangent), 1e-12);
    Movement movement = {};
    vector += 3 * first_node(turned, spot->element);
    for (size_t i = 0; i < turned->along.count; i++) {
        for (size_t j = 0; j < turned->through.count; j++, vector += 3) {
            double normal = (vector[OUT] * tangent.z - vector[UP] * tangent.r) / step;
            double share = spot->along->values[i] * spot->through->values[j];
            movement.normal += share * normal;
            movement.round += share * vector[ROUND];
            movement.slope += normal / step *
                              (is_end ? spot->along->values[i] * spot->through->slopes[j]
                                      : spot->along->slopes[i] * spot->through->values[j]);
        }
    }
    return movement;
}

/* Until all of the surface is in, `wavenumber` holds the integral of the squared slope. */
static void add_surface(SolvedMode *mode, const Turned *turned, Spot spot, bool is_end,
                        double weight, const double *vector) {
    if (spot.at.r < 1e-9)
        return;
    Movement moved = movement_at(turned, &spot, is_end, vector);
    double area = weight * length_of(is_end ? spot.by_through : spot.by_along) * spot.at.r;
    double round_slope = moved.normal * mode->order / spot.at.r;
    mode->surface += area * (moved.normal * moved.normal + lean * lean * moved.round * moved.round);
    mode->wavenumber += area * (moved.slope * moved.slope + round_slope * round_slope);
}

/* The air inside a wall is taken to be shut in, so only the outer face counts, unless it is flat.
 */
static void measure_surface(SolvedMode *mode, const Turned *turned, const double *vector) {
    size_t last_along = turned->along.count - 1, last_through = turned->through.count - 1;
    for (size_t e = 0; e < turned->element_count; e++)
        for (size_t i = 0; i <= last_along; i++)
            add_surface(mode, turned,
                        spot_at(turned, e, &turned->at_along[i], &turned->at_through[last_through]),
                        false, turned->along.weights[i] * (turned->meridian.is_flat ? 2 : 1),
                        vector);
    for (size_t end = 0; end < 2; end++)
        for (size_t j = 0; j <= last_through; j++)
            add_surface(mode, turned,
                        spot_at(turned, end * (turned->element_count - 1),
                                &turned->at_along[end * last_along], &turned->at_through[j]),
                        true, turned->through.weights[j], vector);
    mode->wavenumber = sqrt(mode->wavenumber / mode->surface);
}

/* Writes one point of a line, for each of an order's modes. */
static void trace_point(SolvedMode *const *modes, size_t count, const Turned *turned,
                        const double *vectors, size_t line, size_t point) {
    const Meridian *meridian = &turned->meridian;
    double share = (double)point / (LINE_POINTS - 1), length = meridian_length(meridian);
    bool is_across = line == SIDE_LINE && meridian->is_flat;
    double distance = is_across           ? fabs(2 * share - 1) * length
                      : line == SIDE_LINE ? lerp(meridian->side_from, meridian->side_to,
                                                 clamp(share, 1e-9, 1 - 1e-9))
                      : line == END_LINE  ? length
                                          : share * length;
    size_t e = 0;
    while (e + 1 < turned->element_count && turned->ends[e + 1] < distance)
        e++;
    Lagrange along, through;
    lagrange_at(&along, &turned->along,
                2 * (distance - turned->ends[e]) / (turned->ends[e + 1] - turned->ends[e]) - 1);
    lagrange_at(&through, &turned->through, line == END_LINE ? 2 * share - 1 : 1);
    Spot spot = spot_at(turned, e, &along, &through);
    for (size_t m = 0; m < count; m++) {
        unsigned order = modes[m]->order;
        Movement moved =
            movement_at(turned, &spot, line == END_LINE, vectors + m * turned->skyline.size);
        double value = order == 0         ? (moved.normal + lean * moved.round) / sqrt(2 * PI)
                       : spot.at.r < 1e-9 ? 0
                                          : moved.normal / sqrt(PI);
        modes[m]->lines[line][point] =
            (float)(is_across && share < 0.5 && order % 2 ? -value : value);
    }
}

/* Gives the order's lowest omega. False when memory runs out. */
static bool solve_order(ModeSet *set, Turned *turned, unsigned order, size_t wanted,
                        double *lowest) {
    size_t size = turned->skyline.size;
    for (size_t cell = 0; cell < turned->skyline.cell_count; cell++)
        turned->stiffness[cell] = turned->terms[0][cell] +
                                  order * (turned->terms[1][cell] + order * turned->terms[2][cell]);
    double slenderness =
        fmin(turned->thinnest / (4 * turned->widest * turned->widest), turned->widest);
    Eigenproblem problem = {&turned->skyline,
                            turned->stiffness,
                            turned->masses,
                            turned->rigid,
                            list_rigid_motions(turned, order),
                            4 * turned->elasticity.across * slenderness * slenderness};
    Eigenpairs pairs;
    if (!eigen_lowest(&problem, wanted, &pairs))
        return false;
    *lowest = pairs.count > 0 ? sqrt(pairs.values[0]) : INFINITY;
    SolvedMode *modes[MOST_EIGENPAIRS];
    size_t count = 0;
    for (; count < pairs.count; count++) {
        modes[count] = mode_set_admit(set, MOST_SOLVED_MODES, sqrt(pairs.values[count]));
        if (!modes[count])
            break;
        modes[count]->order = order;
        measure_surface(modes[count], turned, pairs.vectors + count * size);
    }
    if (count == wanted)
        set->horizon = modes[count - 1]->omega;
    for (size_t line = 0; count > 0 && line < TURNED_LINES; line++)
        for (size_t point = 0; point < LINE_POINTS; point++)
            trace_point(modes, count, turned, pairs.vectors, line, point);
    free(pairs.vectors);
    return true;
}

/* A thin shell's modes first fall as the order rises, so the search ends only once they rise. */
static bool solve_orders(ModeSet *set, Turned *turned) {
    double last = INFINITY, lowest = INFINITY, work = 0;
    for (unsigned order = 0; order <= HIGHEST_ORDER && work < most_work; order++) {
        size_t wanted = order < 2 ? 16 : order < 5 ? 10 : 6;
        last = lowest;
        if (!solve_order(set, turned, order, wanted, &lowest))
            return false;
        if (order > 2 && lowest > last && lowest >= set->horizon)
            return true;
        work += 250 * (double)((wanted + 2) * turned->skyline.size);
    }
    if (lowest > last)
        set->horizon = fmin(set->horizon, lowest);
    return true;
}

bool solve_turned(ModeSet *set, const Form *form, Elasticity elasticity) {
    Turned *turned = calloc(1, sizeof *turned);
    if (!turned)
        return false;
    turned->elasticity = elasticity;
    meridian_of(&turned->meridian, form);
    divide(turned);
    const Rung *end = &turned->meridian.rungs[turned->meridian.count - 1];
    set->line_count = TURNED_LINES;
    set->line_shares[END_LINE] = end->outer.r < 1e-9 ? 0 : 0.02;
    set->line_shares[WHOLE_LINE] = turned->meridian.side_from > 0 ? 0.5 : 0;
    set->line_shares[SIDE_LINE] = 1 - set->line_shares[END_LINE] - set->line_shares[WHOLE_LINE];
    bool ok = place_nodes(turned);
    if (ok) {
        assemble(turned);
        ok = solve_orders(set, turned);
    }
    skyline_free(&turned->skyline);
    free(turned->stiffness);
    free(turned->nodes);
    free(turned);
    return ok;
}
