#include "model/elastic/meridian.h"

#include "base/maths.h"

/* The cosine of the least turn, 25 degrees, at which a profile has a corner and not a curve. */
static const double corner_cosine = 0.906;

constexpr size_t ARC_STEPS = 256;

double point_distance(Point a, Point b) {
    return sqrt((a.r - b.r) * (a.r - b.r) + (a.z - b.z) * (a.z - b.z));
}

static Point between(Point a, Point b, double share) {
    return (Point){lerp(a.r, b.r, share), lerp(a.z, b.z, share)};
}

static void add_rung(Meridian *meridian, Point inner, Point outer, bool is_joint) {
    Rung rung = {{fmax(inner.r, 0), inner.z}, {fmax(outer.r, 0), outer.z}, 0, is_joint};
    if (meridian->count > 0) {
        const Rung *last = &meridian->rungs[meridian->count - 1];
        rung.distance = last->distance + point_distance(between(last->inner, last->outer, 0.5),
                                                        between(rung.inner, rung.outer, 0.5));
    }
    meridian->rungs[meridian->count++] = rung;
}

static void add_upright(Meridian *meridian, double bore, double radius, double z) {
    add_rung(meridian, (Point){bore, z}, (Point){radius, z}, true);
}

static void add_level(Meridian *meridian, double r, double inner_z, double outer_z) {
    add_rung(meridian, (Point){r, inner_z}, (Point){r, outer_z}, true);
}

/* The strip runs along the longer side of the cut. */
static void add_solid_cylinder(Meridian *meridian, double radius, double length) {
    meridian->is_flat = length < radius;
    for (int end = 0; end < 2; end++) {
        if (meridian->is_flat)
            add_level(meridian, end * radius, length, 0);
        else
            add_upright(meridian, 0, radius, end * length);
    }
}

/* A flat end meets the wall in a mitre, with a short element on either side. */
static void add_hollow_cylinder(Meridian *meridian, double radius, double length, double wall,
                                int ends) {
    double bore = radius - wall, top = length - wall;
    double inset = fmin(wall, bore / 2), rise = fmin(wall, (length - ends * wall) / 3);
    if (ends > 0) {
        add_level(meridian, 0, wall, 0);
        add_level(meridian, bore - inset, wall, 0);
    }
    add_rung(meridian, (Point){bore, ends > 0 ? wall : 0}, (Point){radius, 0}, true);
    meridian->side_from = meridian_length(meridian);
    if (ends > 0)
        add_upright(meridian, bore, radius, wall + rise);
    if (ends > 1)
        add_upright(meridian, bore, radius, top - rise);
    add_rung(meridian, (Point){bore, ends > 1 ? top : length}, (Point){radius, length}, true);
    meridian->side_to = meridian_length(meridian);
    if (ends > 1) {
        add_level(meridian, bore - inset, top, length);
        add_level(meridian, 0, top, length);
    }
}

static void add_arc(Meridian *meridian, double inner, double outer, double turns) {
    for (size_t step = 0; step <= ARC_STEPS; step++) {
        double angle = turns * (double)step / ARC_STEPS;
        double sine = maths_sin_turns(angle), cosine = maths_cos_turns(angle);
        add_rung(meridian, (Point){inner * sine, -inner * cosine},
                 (Point){outer * sine, -outer * cosine}, step % ARC_STEPS == 0);
    }
}

static Point point_of(const ProfilePoint *point) {
    return (Point){point->radius, point->height};
}

/* The unit normal of the stretch that starts at a point. */
static Point normal_after(const ProfilePoint *point) {
    double length = point_distance(point_of(point), point_of(point + 1));
    return (Point){(point[1].height - point->height) / length,
                   (point->radius - point[1].radius) / length};
}

static void add_across(Meridian *meridian, Point middle, Point normal, double thickness,
                       bool is_joint) {
    Point half = {normal.r * thickness / 2, normal.z * thickness / 2};
    add_rung(meridian, (Point){middle.r - half.r, middle.z - half.z},
             (Point){middle.r + half.r, middle.z + half.z}, is_joint);
}

/* Squares the wall off beside a corner, where the stretch to its neighbour has room for that. */
static void add_beside(Meridian *meridian, const ProfilePoint *corner, const ProfilePoint *other,
                       Point normal) {
    double share = 1.5 * corner->thickness / point_distance(point_of(corner), point_of(other));
    if (share < 0.3)
        add_across(meridian, between(point_of(corner), point_of(other), share), normal,
                   lerp(corner->thickness, other->thickness, share), true);
}

static void add_profile(Meridian *meridian, const Form *form) {
    size_t corners = 0, last = form->point_count - 1;
    for (size_t p = 0; p <= last; p++) {
        const ProfilePoint *point = &form->points[p];
        Point before = normal_after(p > 0 ? point - 1 : point);
        Point after = p < last ? normal_after(point) : before;
        double cosine = before.r * after.r + before.z * after.z, mitre = fmax(1 + cosine, 0.3);
        Point normal = {(before.r + after.r) / mitre, (before.z + after.z) / mitre};
        if (point->radius == 0 && normal.z != 0)
            normal = (Point){0, copysign(fmin(1 / fabs(normal.z), 2), normal.z)};
        bool is_corner = cosine < corner_cosine, is_squared = is_corner && ++corners <= 8;
        if (is_squared)
            add_beside(meridian, point, point - 1, before);
        add_across(meridian, point_of(point), normal, point->thickness,
                   is_corner || p == 0 || p == last);
        if (is_squared)
            add_beside(meridian, point, point + 1, after);
    }
}

void meridian_of(Meridian *meridian, const Form *form) {
    double radius = form->dimensions[DIAMETER] / 2, wall = form->dimensions[THICKNESS];
    double length = form->dimensions[LENGTH];
    *meridian = (Meridian){};
    if (form->shape == SHAPE_DISC || form->shape == SHAPE_ROD)
        add_solid_cylinder(meridian, radius, form->shape == SHAPE_DISC ? wall : length);
    else if (form->shape == SHAPE_BALL)
        add_arc(meridian, 0.01 * radius, radius, 0.5); /* the hole is a millionth of it */
    else if (form->shape == SHAPE_BOWL)
        add_arc(meridian, radius - wall, radius, 0.25);
    else if (form->shape == SHAPE_PROFILE)
        add_profile(meridian, form);
    else
        add_hollow_cylinder(meridian, radius, length, wall, (int)form->shape - SHAPE_TUBE);
    if (meridian->side_to == 0)
        meridian->side_to = meridian_length(meridian);
}

Rung meridian_at(const Meridian *meridian, double distance) {
    const Rung *a = meridian->rungs;
    while (a + 2 < meridian->rungs + meridian->count && a[1].distance < distance)
        a++;
    double span = a[1].distance - a->distance;
    double share = span > 0 ? clamp((distance - a->distance) / span, 0, 1) : 0;
    return (Rung){between(a->inner, a[1].inner, share), between(a->outer, a[1].outer, share),
                  distance};
}

/* Over 0 when `c` is to the left of the line from `a` to `b`. */
static double side_of(Point a, Point b, Point c) {
    return (b.r - a.r) * (c.z - a.z) - (b.z - a.z) * (c.r - a.r);
}

static bool spans_overlap(double a, double b, double c, double d) {
    return fmax(a, b) >= fmin(c, d) && fmax(c, d) >= fmin(a, b);
}

static bool stretches_meet(const ProfilePoint *first, const ProfilePoint *second) {
    Point a = point_of(first), b = point_of(first + 1), c = point_of(second);
    Point d = point_of(second + 1);
    return spans_overlap(a.r, b.r, c.r, d.r) && spans_overlap(a.z, b.z, c.z, d.z) &&
           side_of(a, b, c) * side_of(a, b, d) <= 0 && side_of(c, d, a) * side_of(c, d, b) <= 0;
}

const char *profile_problem(const Form *form) {
    const ProfilePoint *first = form->points, *last = first + form->point_count - 1;
    for (const ProfilePoint *point = first; point < last; point++) {
        if (point_distance(point_of(point), point_of(point + 1)) < 1e-5 * form_size(form))
            return "two points in a row of the profile are at the same place";
        if (point[1].radius == 0 && (point->radius == 0 || point + 1 < last))
            return "a profile may touch the axis only at its first and its last point";
        if (point->radius + point[1].radius <
            fabs(normal_after(point).r) * (point->thickness + point[1].thickness) / 2)
            return "the profile's wall reaches past the axis: it is thicker than twice its radius";
    }
    for (const ProfilePoint *point = first + 1; point < last; point++) {
        Point before = normal_after(point - 1), after = normal_after(point);
        if (before.r * after.r + before.z * after.z < -0.99)
            return "the profile crosses itself: it turns straight back";
        for (const ProfilePoint *earlier = first; earlier + 1 < point; earlier++)
            if (stretches_meet(earlier, point))
                return "the profile crosses itself";
    }
    return nullptr;
}
