/* A bar or a box, by spectral elements over one octant. Its three mirror planes split the modes
 * into eight classes, each a small problem of its own. Along an axis there is one element across
 * the middle, and in a box one more through each wall. */
#include "base/array.h"
#include "base/maths.h"
#include "model/elastic/eigen.h"
#include "model/elastic/mode_set.h"
#include "model/elastic/quadrature.h"

#include <stdlib.h>

constexpr size_t MOST_AXIS_NODES = MOST_RULE_POINTS / 2;

enum { MIDDLE, WALL };

/* Integrals over an element of the products of two nodes' functions. */
typedef struct {
    double plain[MOST_AXIS_NODES][MOST_AXIS_NODES];
    double sloped[MOST_AXIS_NODES][MOST_AXIS_NODES]; /* both as slopes */
    double mixed[MOST_AXIS_NODES]
                [MOST_AXIS_NODES]; /* the first as a slope, and of the other parity */
} Products;

/* Half of an axis. Each function is even (0) or odd (1) about the centre. */
typedef struct {
    double half, widths[2]; /* the middle element's width is that of its half */
    Rule rules[2];
    size_t count, first[2], end[2]; /* of the nodes: all, and each element's */
    double places[MOST_AXIS_NODES], weights[2][MOST_AXIS_NODES];
    Products products[2][2]; /* by element, and by the parity of the second function */
} Axis;

/* A line for contacts: the axis that it runs along, the face that it lies on, its place across that
 * from -1 to 1, and how far the force leans that way. */
typedef struct {
    size_t along, face;
    double across, lean;
} Line;

static const Line lines[MOST_CONTACT_LINES] = {
    {0, 2, 0.37, 0.2},  {0, 2, -0.96, 0.3}, {0, 2, -0.71, -0.2}, {0, 2, -0.48, 0.1},
    {0, 2, -0.2, -0.3}, {0, 2, 0.08, 0.2},  {0, 2, 0.6, -0.1},   {0, 2, 0.84, -0.3},
    {0, 1, 0.15, 0.3},  {0, 1, -0.7, -0.3}, {1, 0, -0.25, 0.3},  {1, 0, 0.65, -0.3},
};

typedef struct {
    bool is_hollow;
    Elasticity elasticity;
    Axis axes[3];
    size_t node_count;
    size_t nodes[MOST_AXIS_NODES][MOST_AXIS_NODES][MOST_AXIS_NODES]; /* each one's number */
    Skyline skyline;
    double *stiffness, *masses, *rigid;
    double samples[2][2][LINE_POINTS][MOST_AXIS_NODES]; /* by axis and parity */
} Cuboid;

/* The functions of an element's nodes, at a distance from the centre. */
static void functions_at(Lagrange *out, const Axis *axis, size_t element, size_t parity, double x) {
    Lagrange all;
    double width = axis->widths[element], sign = parity ? -1 : 1;
    lagrange_at(&all, &axis->rules[element],
                element == WALL ? 2 * (x - axis->widths[MIDDLE]) / width - 1 : x / width);
    *out = (Lagrange){};
    size_t first = axis->first[element], count = axis->end[element] - first;
    for (size_t i = 0; i < count; i++) {
        size_t own = count + i, mirror = count - 1 - i;
        out->values[first + i] =
            element == WALL ? all.values[i] : all.values[own] + sign * all.values[mirror];
        out->slopes[first + i] =
            (element == WALL ? 2 * all.slopes[i] : all.slopes[own] + sign * all.slopes[mirror]) /
            width;
    }
}

/* The same anywhere on the axis, from -1 to 1. */
static void sample(double values[MOST_AXIS_NODES], const Axis *axis, size_t parity, double place) {
    double x = fabs(place) * axis->half;
    Lagrange functions;
    functions_at(&functions, axis, x > axis->widths[MIDDLE] ? WALL : MIDDLE, parity, x);
    for (size_t i = 0; i < axis->count; i++)
        values[i] = parity && place < 0 ? -functions.values[i] : functions.values[i];
}

static void integrate(Axis *axis, size_t element) {
    Rule gauss = gauss_rule(axis->rules[element].count);
    double width = axis->widths[element], start = element == WALL ? axis->widths[MIDDLE] : 0;
    for (size_t g = 0; g < gauss.count; g++) {
        Lagrange both[2];
        for (size_t parity = 0; parity < 2; parity++)
            functions_at(&both[parity], axis, element, parity,
                         start + width * (gauss.points[g] + 1) / 2);
        double weight = gauss.weights[g] * width / 2;
        for (size_t parity = 0; parity < 2; parity++) {
            Products *products = &axis->products[element][parity];
            const Lagrange *own = &both[parity], *other = &both[1 - parity];
            for (size_t i = axis->first[element]; i < axis->end[element]; i++) {
                for (size_t j = axis->first[element]; j < axis->end[element]; j++) {
                    products->plain[i][j] += weight * own->values[i] * own->values[j];
                    products->sloped[i][j] += weight * own->slopes[i] * own->slopes[j];
                    products->mixed[i][j] += weight * other->slopes[i] * own->values[j];
                }
            }
        }
    }
}

static void lay_out_axis(Axis *axis, double length, double wall, size_t middle_nodes) {
    axis->half = length / 2;
    axis->widths[MIDDLE] = axis->half - wall;
    axis->widths[WALL] = wall;
    axis->count = axis->end[MIDDLE] = middle_nodes;
    axis->rules[MIDDLE] = lobatto_rule(2 * middle_nodes);
    for (size_t i = 0; i < middle_nodes; i++) {
        axis->places[i] = axis->rules[MIDDLE].points[middle_nodes + i] * axis->widths[MIDDLE];
        axis->weights[MIDDLE][i] =
            axis->rules[MIDDLE].weights[middle_nodes + i] * axis->widths[MIDDLE];
    }
    integrate(axis, MIDDLE);
    if (wall == 0)
        return;
    const Rule *rule = &axis->rules[WALL];
    axis->rules[WALL] = lobatto_rule(3);
    axis->first[WALL] = middle_nodes - 1;
    axis->count = axis->end[WALL] = axis->first[WALL] + rule->count;
    for (size_t i = 0; i < rule->count; i++) {
        axis->places[axis->first[WALL] + i] = axis->half + wall * (rule->points[i] - 1) / 2;
        axis->weights[WALL][axis->first[WALL] + i] = rule->weights[i] * wall / 2;
    }
    integrate(axis, WALL);
}

/* Shares out the nodes so that waves of one length are resolved equally well along each axis. A
 * polynomial needs a degree of pi / 2 for each half wave, and a few more for the free ends. */
static void lay_out_axes(Cuboid *cuboid, const double lengths[3], double wall) {
    double spans[3] = {lengths[0] * sqrt(sqrt(cuboid->elasticity.across)), lengths[1], lengths[2]};
    double most_half_waves = cuboid->is_hollow ? 9 : 21, longest = 0, half_waves[3] = {};
    for (size_t d = 0; d < 3; d++)
        longest = fmax(longest, spans[d]);
    for (int step = 1; step <= 100; step++) {
        double *h = half_waves;
        for (size_t d = 0; d < 3; d++)
            h[d] = most_half_waves * step / 100 * spans[d] / longest;
        if (cuboid->is_hollow ? h[0] * h[1] + h[1] * h[2] + h[2] * h[0] > 11
                              : (1 + h[0]) * (1 + h[1]) * (1 + h[2]) > 42)
            break;
    }
    for (size_t d = 0; d < 3; d++)
        lay_out_axis(&cuboid->axes[d], lengths[d], wall,
                     (size_t)(PI / 4 * half_waves[d] + (cuboid->is_hollow ? 2.5 : 2.7)));
}

/* A cell has a bit for each axis along which it lies in the wall. */
static bool is_filled(const Cuboid *cuboid, size_t cell) {
    return cuboid->is_hollow == (cell != 0);
}

typedef struct {
    size_t at[3];
} Node;

static size_t number_of(const Cuboid *cuboid, Node node) {
    return cuboid->nodes[node.at[0]][node.at[1]][node.at[2]];
}

static Node first_node(const Cuboid *cuboid, size_t cell) {
    Node node;
    for (size_t d = 0; d < 3; d++)
        node.at[d] = cuboid->axes[d].first[cell >> d & 1];
    return node;
}

/* False after the cell's last. */
static bool next_node(const Cuboid *cuboid, size_t cell, Node *node) {
    for (size_t d = 0; d < 3; d++) {
        if (++node->at[d] < cuboid->axes[d].end[cell >> d & 1])
            return true;
        node->at[d] = cuboid->axes[d].first[cell >> d & 1];
    }
    return false;
}

/* The insides of panels come before the edges that join them, which keeps the skyline low. */
static bool number_nodes(Cuboid *cuboid) {
    for (size_t cell = 0; cell < 8; cell++) {
        if (!is_filled(cuboid, cell))
            continue;
        Node node = first_node(cuboid, cell);
        do {
            size_t last_cell = 0;
            for (size_t d = 0; d < 3 && cuboid->is_hollow; d++)
                last_cell |= (size_t)(node.at[d] >= cuboid->axes[d].first[WALL]) << d;
            if (last_cell == cell)
                cuboid->nodes[node.at[0]][node.at[1]][node.at[2]] = cuboid->node_count++;
        } while (next_node(cuboid, cell, &node));
    }
    Skyline *skyline = &cuboid->skyline;
    if (!skyline_create(skyline, 3 * cuboid->node_count))
        return false;
    for (size_t i = 0; i < skyline->size; i++)
        skyline->first[i] = i;
    for (size_t cell = 0; cell < 8; cell++) {
        if (!is_filled(cuboid, cell))
            continue;
        Node node = first_node(cuboid, cell);
        size_t least = cuboid->node_count;
        do
            least = smaller(least, number_of(cuboid, node));
        while (next_node(cuboid, cell, &node));
        do {
            size_t *first = skyline->first + 3 * number_of(cuboid, node);
            first[0] = first[1] = first[2] = smaller(first[0], 3 * least);
        } while (next_node(cuboid, cell, &node));
    }
    skyline_lay_out(skyline);
    return true;
}

/* A class of symmetry has a bit for each axis whose mirror reverses the mode. The motion along that
 * very axis has the opposite parity. */
static size_t parity_of(size_t symmetry, size_t component, size_t axis) {
    return (symmetry >> axis & 1) ^ (component == axis);
}

/* Adds what a cell puts between the motions `p` and `q` of its nodes. */
static void add_block(Cuboid *cuboid, size_t symmetry, size_t cell, const Stiffness *law, size_t p,
                      size_t q) {
    const Products *of_p[3], *of_q[3];
    for (size_t d = 0; d < 3; d++) {
        of_p[d] = &cuboid->axes[d].products[cell >> d & 1][parity_of(symmetry, p, d)];
        of_q[d] = &cuboid->axes[d].products[cell >> d & 1][parity_of(symmetry, q, d)];
    }
    size_t r = p == q ? (p + 1) % 3 : 3 - p - q, s = 3 - p - r;
    Node a = first_node(cuboid, cell), b = a;
    do {
        size_t row = 3 * number_of(cuboid, a) + p;
        const size_t *i = a.at, *j = b.at;
        do {
            size_t column = 3 * number_of(cuboid, b) + q;
            if (column > row)
                continue;
            double sum, plain = of_p[r]->plain[i[r]][j[r]];
            if (p == q)
                sum = law->normal[p][p] * of_p[p]->sloped[i[p]][j[p]] * plain *
                          of_p[s]->plain[i[s]][j[s]] +
                      of_p[p]->plain[i[p]][j[p]] *
                          (law->shear[p][r] * of_p[r]->sloped[i[r]][j[r]] *
                               of_p[s]->plain[i[s]][j[s]] +
                           law->shear[p][s] * of_p[s]->sloped[i[s]][j[s]] * plain);
            else
                sum = plain *
                      (law->normal[p][q] * of_q[p]->mixed[i[p]][j[p]] * of_p[q]->mixed[j[q]][i[q]] +
                       law->shear[p][q] * of_q[q]->mixed[i[q]][j[q]] * of_p[p]->mixed[j[p]][i[p]]);
            cuboid->stiffness[skyline_cell(&cuboid->skyline, row, column)] += sum;
        } while (next_node(cuboid, cell, &b));
    } while (next_node(cuboid, cell, &a));
}

/* The grain runs along the length, and in a box's end panels along the width. */
static void add_cell(Cuboid *cuboid, size_t symmetry, size_t cell) {
    double widths[3];
    for (size_t d = 0; d < 3; d++)
        widths[d] = cuboid->axes[d].widths[cell >> d & 1];
    Stiffness law = stiffness_of(cuboid->elasticity, cell & 1, widths);
    for (size_t p = 0; p < 3; p++)
        for (size_t q = 0; q < 3; q++)
            add_block(cuboid, symmetry, cell, &law, p, q);
    Node node = first_node(cuboid, cell);
    do {
        size_t row = 3 * number_of(cuboid, node);
        double mass = 1, turn = 1;
        for (size_t d = 0; d < 3; d++)
            mass *= cuboid->axes[d].weights[cell >> d & 1][node.at[d]];
        /* A class with one bit holds a translation, and one with two a rotation. */
        for (size_t p = 0; p < 3; p++) {
            size_t other = symmetry & ~(1U << p);
            cuboid->masses[row + p] += mass;
            if (!(symmetry >> p & 1) || symmetry == 7)
                continue;
            cuboid->rigid[row + p] =
                other ? turn * cuboid->axes[other / 2].places[node.at[other / 2]] : 1;
            turn = -turn;
        }
    } while (next_node(cuboid, cell, &node));
}

/* A component's values at the nodes of an outer face, by the two axes in it. */
typedef struct {
    double at[MOST_AXIS_NODES][MOST_AXIS_NODES];
} Face;

static void read_face(Face *out, const Cuboid *cuboid, const double *vector, size_t component,
                      size_t face, size_t along) {
    size_t across = 3 - face - along;
    Node node;
    node.at[face] = cuboid->axes[face].count - 1;
    for (size_t i = 0; i < cuboid->axes[along].count; i++) {
        for (size_t j = 0; j < cuboid->axes[across].count; j++) {
            node.at[along] = i;
            node.at[across] = j;
            out->at[i][j] = vector[3 * number_of(cuboid, node) + component];
        }
    }
}

/* The vector has a mass of 1 in the octant, so integrals over that are those of the whole mode. */
static void measure_surface(SolvedMode *mode, const Cuboid *cuboid, size_t symmetry,
                            const double *vector) {
    double slopes = 0;
    for (size_t face = 0; face < 3; face++) {
        for (size_t along = 0; along < 3; along++) {
            if (along == face)
                continue;
            const Axis *axis = &cuboid->axes[along], *other = &cuboid->axes[3 - face - along];
            const Products *middle = &axis->products[MIDDLE][parity_of(symmetry, face, along)];
            const Products *wall = &axis->products[WALL][parity_of(symmetry, face, along)];
            Face normal;
            read_face(&normal, cuboid, vector, face, face, along);
            for (size_t j = 0; j < other->count; j++) {
                double width = other->weights[MIDDLE][j] + other->weights[WALL][j];
                for (size_t i = 0; i < axis->count; i++) {
                    double moved = width * normal.at[i][j];
                    mode->surface += moved * normal.at[i][j] / 2 *
                                     (axis->weights[MIDDLE][i] + axis->weights[WALL][i]);
                    for (size_t k = 0; k < axis->count; k++)
                        slopes +=
                            moved * normal.at[k][j] * (middle->sloped[i][k] + wall->sloped[i][k]);
                }
            }
        }
    }
    mode->wavenumber = sqrt(fmax(slopes, 0) / mode->surface);
}

static void trace_line(float *out, const Cuboid *cuboid, size_t symmetry, const double *vector,
                       Line line) {
    size_t across = 3 - line.face - line.along, count = cuboid->axes[line.along].count;
    double sums[MOST_AXIS_NODES] = {};
    for (int leans = 0; leans < 2; leans++) {
        size_t component = leans ? across : line.face;
        double shares[MOST_AXIS_NODES], gain = (leans ? line.lean : 1) / sqrt(8);
        Face face;
        read_face(&face, cuboid, vector, component, line.face, line.along);
        sample(shares, &cuboid->axes[across], parity_of(symmetry, component, across), line.across);
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; j < cuboid->axes[across].count; j++)
                sums[i] += gain * shares[j] * face.at[i][j];
    }
    for (size_t p = 0; p < LINE_POINTS; p++) {
        const double *shares = cuboid->samples[line.along][symmetry >> line.along & 1][p];
        double sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += sums[i] * shares[i];
        out[p] = (float)sum;
    }
}

static bool solve_class(ModeSet *set, Cuboid *cuboid, size_t symmetry, double shift) {
    size_t size = cuboid->skyline.size, cells = cuboid->skyline.cell_count;
    size_t wanted = cuboid->is_hollow ? 5 : 10, most = cuboid->is_hollow ? 24 : 36;
    cuboid->stiffness = calloc(cells + 2 * size, sizeof(double));
    if (!cuboid->stiffness)
        return false;
    cuboid->masses = cuboid->stiffness + cells;
    cuboid->rigid = cuboid->masses + size;
    for (size_t cell = 0; cell < 8; cell++)
        if (is_filled(cuboid, cell))
            add_cell(cuboid, symmetry, cell);
    Eigenproblem problem = {&cuboid->skyline,
                            cuboid->stiffness,
                            cuboid->masses,
                            cuboid->rigid,
                            symmetry != 0 && symmetry != 7,
                            shift};
    Eigenpairs pairs;
    bool ok = eigen_lowest(&problem, wanted, &pairs);
    for (size_t m = 0; m < pairs.count; m++) {
        SolvedMode *mode = mode_set_admit(set, most, sqrt(pairs.values[m]));
        if (!mode)
            break;
        measure_surface(mode, cuboid, symmetry, pairs.vectors + m * size);
        for (size_t l = 0; l < MOST_CONTACT_LINES; l++)
            trace_line(mode->lines[l], cuboid, symmetry, pairs.vectors + m * size, lines[l]);
        if (m + 1 == wanted)
            set->horizon = mode->omega;
    }
    free(pairs.vectors);
    free(cuboid->stiffness);
    return ok;
}

/* Contacts fall on the faces by their areas. */
static void share_lines(ModeSet *set, const double lengths[3]) {
    double counts[3] = {}, total = 1 / lengths[0] + 1 / lengths[1] + 1 / lengths[2];
    set->line_count = MOST_CONTACT_LINES;
    for (size_t l = 0; l < MOST_CONTACT_LINES; l++)
        counts[lines[l].face]++;
    for (size_t l = 0; l < MOST_CONTACT_LINES; l++)
        set->line_shares[l] = 1 / (lengths[lines[l].face] * total * counts[lines[l].face]);
}

bool solve_cuboid(ModeSet *set, const Form *form, Elasticity elasticity) {
    Cuboid *cuboid = calloc(1, sizeof *cuboid);
    if (!cuboid)
        return false;
    const double *all = form->dimensions;
    cuboid->is_hollow = form->shape == SHAPE_BOX;
    cuboid->elasticity = elasticity;
    double lengths[3] = {all[LENGTH], all[WIDTH], all[cuboid->is_hollow ? DEPTH : THICKNESS]};
    lay_out_axes(cuboid, lengths, cuboid->is_hollow ? all[THICKNESS] : 0);
    for (size_t d = 0; d < 2; d++)
        for (size_t parity = 0; parity < 2; parity++)
            for (size_t p = 0; p < LINE_POINTS; p++)
                sample(cuboid->samples[d][parity][p], &cuboid->axes[d], parity,
                       2 * (double)p / (LINE_POINTS - 1) - 1);
    share_lines(set, lengths);
    double thinnest = fmin(all[THICKNESS], fmin(all[LENGTH], all[WIDTH]));
    bool ok = number_nodes(cuboid);
    for (size_t symmetry = 8; ok && symmetry-- > 0;)
        ok = solve_class(set, cuboid, symmetry, 4 * elasticity.across * thinnest * thinnest);
    skyline_free(&cuboid->skyline);
    free(cuboid);
    return ok;
}
