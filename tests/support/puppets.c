#include "support/puppets.h"

puppet *new_puppet(void) {
    puppet *self = ARRAY(puppet, 1);
    self->maker = new_mesh_maker(&test_memory);
    return self;
}

static place cross(place a, place b) {
    const place c = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    const double length = length_of(c.x, c.y, c.z);
    return (place){c.x / length, c.y / length, c.z / length};
}

/* The second of the axes points from one place to the other. Returns their distance. */
static double find_axes(place from, place to, place axes[3]) {
    const double length = length_of(to.x - from.x, to.y - from.y, to.z - from.z);
    axes[1] = (place){(to.x - from.x) / length, (to.y - from.y) / length, (to.z - from.z) / length};
    axes[0] = cross(axes[1], fabs(axes[1].z) < 0.9 ? (place){0, 0, 1} : (place){1, 0, 0});
    axes[2] = cross(axes[0], axes[1]);
    return length;
}

int32_t add_joint(puppet *self, int32_t parent, place at, place toward) {
    place columns[4] = {[3] = at};
    find_axes(at, toward, columns);
    assert_in_range(self->joint_count, 0, MOST_PUPPET_JOINTS - 1);
    float *matrix = self->world + 16 * (size_t)self->joint_count;
    for (size_t k = 0; k < 4; k++) {
        const float column[4] = {(float)columns[k].x, (float)columns[k].y, (float)columns[k].z,
                                 k == 3 ? 1.0f : 0.0f};
        memcpy(matrix + 4 * k, column, sizeof column);
    }
    self->parents[self->joint_count] = parent;
    return (int32_t)self->joint_count++;
}

/* Joins the ring to the one before, unless it is the piece's first. */
static void add_ring(puppet *self, uint32_t first, place from, const place axes[3], double along,
                     double radius) {
    const uint32_t ring = self->maker.vertex_count;
    for (uint32_t k = 0; k < PUPPET_SIDES; k++) {
        const double a = radius * sin(2 * PI * k / PUPPET_SIDES);
        const double b = radius * cos(2 * PI * k / PUPPET_SIDES);
        add_vertex(&self->maker, from.x + a * axes[0].x + along * axes[1].x + b * axes[2].x,
                   from.y + a * axes[0].y + along * axes[1].y + b * axes[2].y,
                   from.z + a * axes[0].z + along * axes[1].z + b * axes[2].z);
    }
    for (uint32_t k = 0; k < PUPPET_SIDES && ring > first; k++) {
        const uint32_t next = (k + 1) % PUPPET_SIDES;
        add_face(&self->maker,
                 (uint32_t[]){ring - PUPPET_SIDES + k, ring - PUPPET_SIDES + next, ring + next,
                              ring + k},
                 4);
    }
}

static deform_range add_cylinder(puppet *self, place from, place to, double radius,
                                 bool is_closed) {
    place axes[3];
    const uint32_t first = self->maker.vertex_count;
    const double length = find_axes(from, to, axes);
    const int steps = (int)ceil(2 * length / radius);
    for (int k = 0; k < 2 && is_closed; k++) {
        add_ring(self, first, from, axes, 0, radius * k / 2);
    }
    for (int k = 0; k <= steps; k++) {
        add_ring(self, first, from, axes, length * k / steps, radius);
    }
    for (int k = 1; k >= 0 && is_closed; k--) {
        add_ring(self, first, from, axes, length, radius * k / 2);
    }
    return (deform_range){first, self->maker.vertex_count - first};
}

deform_range add_rod(puppet *self, place from, place to, double radius) {
    return add_cylinder(self, from, to, radius, true);
}

deform_range add_sleeve(puppet *self, place from, place to, double radius) {
    return add_cylinder(self, from, to, radius, false);
}

deform_range add_ball(puppet *self, place center, double radius) {
    static const place axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const uint32_t first = self->maker.vertex_count;
    for (int k = 0; k <= 10; k++) {
        add_ring(self, first, center, axes, -radius * cos(PI * k / 10), radius * sin(PI * k / 10));
    }
    return (deform_range){first, self->maker.vertex_count - first};
}

doll make_doll(void) {
    const place up = {0, 99, 0};
    doll made = {.body = new_puppet()};
    puppet *body = made.body;
    made.root = add_joint(body, -1, (place){0, 0, 0}, up);
    made.hips = add_joint(body, made.root, (place){0, 10.5, 0}, up);
    made.spine = add_joint(body, made.hips, (place){0, 12, 0}, up);
    made.chest = add_joint(body, made.spine, (place){0, 13.5, 0}, up);
    made.neck = add_joint(body, made.chest, (place){0, 16, 0}, up);
    made.head = add_joint(body, made.neck, (place){0, 18, 0}, up);
    made.trunk = add_rod(body, (place){0, 10, 0}, (place){0, 16, 0}, 3);
    made.skull = add_ball(body, (place){0, 19, 0}, 3.2);
    for (int side = 0; side < 2; side++) {
        const double x = side == 0 ? 1 : -1;
        const place out = {99 * x, 14.5, 0};
        const place down = {1.5 * x, -99, 0};
        made.arms[side] = add_joint(body, made.chest, (place){2.2 * x, 14.5, 0}, out);
        made.forearms[side] = add_joint(body, made.arms[side], (place){7 * x, 14.5, 0}, out);
        made.hands[side] = add_joint(body, made.forearms[side], (place){11 * x, 14.5, 0}, out);
        made.thighs[side] = add_joint(body, made.hips, (place){1.5 * x, 10.5, 0}, down);
        made.shins[side] = add_joint(body, made.thighs[side], (place){1.5 * x, 5.5, 0}, down);
        made.arm_skins[side] =
            add_rod(body, (place){2 * x, 14.5, 0}, (place){13 * x, 14.5, 0}, 0.8);
        made.leg_skins[side] = add_rod(body, (place){1.5 * x, 11, 0}, (place){1.5 * x, 0, 0}, 0.9);
    }
    return made;
}

deform_weights_from_skeleton_desc puppet_desc(const puppet *self) {
    return (deform_weights_from_skeleton_desc){
        .size = sizeof(deform_weights_from_skeleton_desc),
        .surface = surface_of(&self->maker),
        .joint_count = self->joint_count,
        .parents = self->parents,
        .world = self->world,
        .on_island = ARRAY(bool, self->maker.vertex_count),
        .island_count = ARRAY(uint32_t, 1),
        .allocator = lasting_allocator(),
        .found_roles = ARRAY(deform_joint_role, self->joint_count),
        .on_rigid_piece = ARRAY(bool, self->maker.vertex_count),
        .rigid_piece_count = ARRAY(uint32_t, 1)};
}

puppet_weights weigh_puppet(const puppet *self, const deform_weights_from_skeleton_desc *desc) {
    const deform_weights_from_skeleton_desc plain = desc ? *desc : puppet_desc(self);
    deform_weights *weights = NULL;
    assert_ok(deform_weights_from_skeleton(&plain, &weights, &last_error));
    return (puppet_weights){self, dense_weights(weights)};
}

static double extreme_weight(puppet_weights weights, deform_range vertices, int32_t joint,
                             double sign) {
    double most = -INFINITY;
    for (size_t v = vertices.first; v < vertices.first + vertices.count; v++) {
        const double weight = sign * weights.dense[v * weights.source->joint_count + (size_t)joint];
        /* With fmax here, gcc 12 for AArch64 crashes. */
        most = weight > most ? weight : most;
    }
    return sign * most;
}

double least_weight(puppet_weights weights, deform_range vertices, int32_t joint) {
    return extreme_weight(weights, vertices, joint, -1);
}

double most_weight(puppet_weights weights, deform_range vertices, int32_t joint) {
    return extreme_weight(weights, vertices, joint, 1);
}

deform_range vertex_near(const puppet *self, deform_range vertices, place at) {
    const float target[3] = {(float)at.x, (float)at.y, (float)at.z};
    uint32_t best = vertices.first;
    for (uint32_t v = vertices.first; v < vertices.first + vertices.count; v++) {
        if (distance_between(made_position(&self->maker, v), target) <
            distance_between(made_position(&self->maker, best), target)) {
            best = v;
        }
    }
    return (deform_range){best, 1};
}
