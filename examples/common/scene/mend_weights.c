/* Sound weights spread over the faces, ring by ring, into the places that have none. */
#include "scene/mend.h"

#include <math.h>
#include <string.h>

/* A blend keeps four joints, which every primitive has room for. */
enum { BLENDED_JOINTS = 4, MOST_CANDIDATES = 64 };

/* All vertices at one position. */
typedef struct place {
    const float *position;
    uint32_t count; /* Of influences; 0 until it has sound ones. */
    const uint32_t *joints;
    const float *weights;
    uint32_t
        ring; /* 1 if the file's are sound, more with each edge from there; 0 if not reached. */
    struct neighbour *neighbours; /* Only of those without sound weights. */
} place;

typedef struct neighbour {
    place *other;
    struct neighbour *next;
} neighbour;

typedef struct spreading {
    arena memory;
    place *places;
    size_t place_count;
    place ***place_of_vertex; /* By primitive. */
    place **queue;
    size_t queued, done;
} spreading;

static bool is_sound(const primitive *shape, size_t vertex) {
    return are_finite(shape->weights + vertex * shape->influence_count, shape->influence_count);
}

static void find_places(spreading *self, const mesh *item, size_t vertex_count) {
    lookup by_position = {0};
    self->places = NEW(&self->memory, place, vertex_count);
    self->place_of_vertex = NEW(&self->memory, place **, item->primitive_count);
    for (uint32_t p = 0; p < item->primitive_count; p++) {
        const primitive *shape = &item->primitives[p];
        const size_t count = shape->influence_count > 0 ? shape->vertex_count : 0;
        self->place_of_vertex[p] = NEW(&self->memory, place *, count);
        for (size_t v = 0; v < count; v++) {
            const float *at = shape->positions + 3 * v;
            const float key[] = {at[0] + 0.0f, at[1] + 0.0f, at[2] + 0.0f}; /* -0 becomes 0. */
            place *found = &self->places[lookup_add(&by_position, key, sizeof key,
                                                    by_position.count, &self->memory)];
            self->place_of_vertex[p][v] = found;
            found->position = at;
            if (found->ring == 0 && is_sound(shape, v)) {
                found->ring = 1;
                found->count = shape->influence_count;
                found->joints = shape->joints + v * shape->influence_count;
                found->weights = shape->weights + v * shape->influence_count;
            }
        }
    }
    self->place_count = by_position.count;
    self->queue = NEW(&self->memory, place *, self->place_count);
}

static void link_places(spreading *self, const primitive *shape, place *const *place_of_vertex) {
    for (size_t c = 0; shape->influence_count > 0 && c < 3 * (size_t)shape->triangle_count; c++) {
        place *own = place_of_vertex[shape->triangles[c]];
        for (size_t step = 1; step < 3 && own->ring != 1; step++) {
            neighbour *link = NEW(&self->memory, neighbour, 1);
            link->other = place_of_vertex[shape->triangles[c - c % 3 + (c + step) % 3]];
            link->next = own->neighbours;
            own->neighbours = link;
            if (link->other->ring == 1 && own->ring == 0) {
                own->ring = 2;
                self->queue[self->queued++] = own;
            }
        }
    }
}

/* Gives it the heaviest joints among its neighbours of earlier rings. */
static void blend_neighbours(place *own, arena *memory) {
    uint32_t candidates[MOST_CANDIDATES] = {0};
    double sums[MOST_CANDIDATES] = {0};
    size_t count = 0;
    for (const neighbour *link = own->neighbours; link; link = link->next) {
        const place *other = link->other;
        for (size_t i = 0; other->ring < own->ring && i < other->count && i < MOST_CANDIDATES;
             i++) {
            size_t slot = 0;
            while (slot < count && candidates[slot] != other->joints[i]) {
                slot++;
            }
            if (other->weights[i] > 0 && slot < MOST_CANDIDATES) {
                candidates[slot] = other->joints[i];
                sums[slot] += other->weights[i];
                count += slot == count;
            }
        }
    }
    uint32_t *joints = NEW(memory, uint32_t, BLENDED_JOINTS);
    float *weights = NEW(memory, float, BLENDED_JOINTS);
    double kept[BLENDED_JOINTS] = {0};
    double total = 0;
    for (size_t i = 0; i < BLENDED_JOINTS && i < count; i++) {
        size_t heaviest = 0;
        for (size_t slot = 1; slot < count; slot++) {
            heaviest = sums[slot] > sums[heaviest] ? slot : heaviest;
        }
        joints[i] = candidates[heaviest];
        kept[i] = sums[heaviest];
        total += kept[i];
        sums[heaviest] = 0;
    }
    for (size_t i = 0; i < BLENDED_JOINTS && total > 0; i++) {
        weights[i] = (float)(kept[i] / total);
    }
    own->count = BLENDED_JOINTS;
    own->joints = joints;
    own->weights = weights;
}

static void spread(spreading *self) {
    for (; self->done < self->queued; self->done++) {
        place *own = self->queue[self->done];
        if (own->count == 0) {
            blend_neighbours(own, &self->memory);
        }
        for (const neighbour *link = own->neighbours; link; link = link->next) {
            if (link->other->ring == 0) {
                link->other->ring = own->ring + 1;
                self->queue[self->queued++] = link->other;
            }
        }
    }
}

static double squared_gap(const place *a, const place *b) {
    double sum = 0;
    for (size_t k = 0; k < 3; k++) {
        sum +=
            ((double)a->position[k] - b->position[k]) * ((double)a->position[k] - b->position[k]);
    }
    return sum;
}

/* A loose piece with no sound weights follows the sound place nearest to its first vertex. */
static bool reach_loose_pieces(spreading *self) {
    enum { MOST_COMPARISONS = 1 << 26 };
    const place **sound = NEW(&self->memory, const place *, self->place_count);
    size_t sound_count = 0;
    for (const place *item = self->places; item < self->places + self->place_count; item++) {
        if (item->ring == 1) {
            sound[sound_count++] = item;
        }
    }
    if (sound_count == 0) {
        return false;
    }
    const size_t unreached = self->place_count - sound_count - self->queued;
    const size_t stride = 1 + (size_t)((uint64_t)unreached * sound_count / MOST_COMPARISONS);
    for (place *own = self->places; own < self->places + self->place_count; own++) {
        if (own->ring > 0) {
            continue;
        }
        size_t nearest = 0;
        for (size_t i = stride; i < sound_count; i += stride) {
            nearest = squared_gap(own, sound[i]) < squared_gap(own, sound[nearest]) ? i : nearest;
        }
        own->ring = 2;
        own->count = sound[nearest]->count;
        own->joints = sound[nearest]->joints;
        own->weights = sound[nearest]->weights;
        self->queue[self->queued++] = own;
        spread(self);
    }
    return true;
}

/* Returns the number of vertices that it mends. */
static size_t take_weights(primitive *shape, place *const *place_of_vertex, arena *memory) {
    const size_t width = shape->influence_count;
    if (are_finite(shape->weights, width * shape->vertex_count)) {
        return 0;
    }
    uint32_t *joints = NEW(memory, uint32_t, width * shape->vertex_count);
    float *weights = NEW(memory, float, width * shape->vertex_count);
    size_t mended = 0;
    for (size_t v = 0; v < shape->vertex_count; v++) {
        const place own = {.count = shape->influence_count,
                           .joints = shape->joints + v * width,
                           .weights = shape->weights + v * width};
        const place *from = is_sound(shape, v) ? &own : place_of_vertex[v];
        for (size_t i = 0; i < width && i < from->count; i++) {
            joints[v * width + i] = from->joints[i];
            weights[v * width + i] = from->weights[i];
        }
        mended += from != &own;
    }
    shape->joints = joints;
    shape->weights = weights;
    return mended;
}

bool mend_weights(scene *model, mesh *item, const char *where, failure *why) {
    size_t vertex_count = 0;
    bool is_whole = true;
    for (uint32_t p = 0; p < item->primitive_count; p++) {
        const primitive *shape = &item->primitives[p];
        vertex_count += shape->influence_count > 0 ? shape->vertex_count : 0;
        is_whole &=
            are_finite(shape->weights, (size_t)shape->influence_count * shape->vertex_count);
    }
    if (is_whole) {
        return true;
    }
    spreading self = {0};
    find_places(&self, item, vertex_count);
    for (uint32_t p = 0; p < item->primitive_count; p++) {
        link_places(&self, &item->primitives[p], self.place_of_vertex[p]);
    }
    spread(&self);
    const bool is_mended = reach_loose_pieces(&self);
    for (uint32_t p = 0; is_mended && p < item->primitive_count; p++) {
        note_flaws(&model->flaws, FLAW_WEIGHTS,
                   take_weights(&item->primitives[p], self.place_of_vertex[p], &model->memory),
                   where);
    }
    arena_release(&self.memory);
    return is_mended || FAIL(why, "the weights of every vertex hold NaN or infinity; 'deform bind' "
                                  "makes new ones");
}
