/* Many instances of one character. A frame is crowd_animate, crowd_cull, then crowd_skin. */
#ifndef ENGINE_CROWD_H
#define ENGINE_CROWD_H

#include "scene/character.h"

#include <cglm/struct.h>

/* Limits on a whole crowd. */
enum { MAX_INSTANCES = 100000, MAX_CROWD_VERTICES = 1 << 25, MAX_CROWD_MATRICES = 1 << 24 };

/* What changes with the pose. Texture coordinates and colours are shared, in other buffers. */
typedef struct crowd_vertex {
    float position[3], normal[3];
} crowd_vertex;

typedef struct instance {
    character pose; /* Its own transforms, palettes and frames, with the crowd's bindings. */
    const clip *motion;
    double phase, speed;
    double time;       /* Within its motion. */
    mat4s placement;   /* From the model's space to the world, where a character is 1 across. */
    deform_box bounds; /* In the model's space, as its vertices are. */
} instance;

typedef struct crowd_options {
    uint32_t count;
    const clip *motion; /* NULL deals out all the model's clips. */
    deform_figure_method method;
    uint32_t max_influences; /* 0 for no limit. */
    deform_backend backend;
    deform_normal_mode normal_mode;
    deform_scheduler scheduler; /* Required. */
    uint32_t thread_count;      /* Of the scheduler. */
} crowd_options;

typedef struct crowd {
    arena memory;
    crowd_options options;
    character shared;         /* Bound once, and only read from then on. */
    uint32_t *first_vertices; /* Of each part within a slot. */
    uint32_t slot_size;       /* The vertices of one instance, with padding. */
    float height, radius;     /* Of a character and of the crowd, in the world. */
    instance *instances;
    uint32_t batch_count;
    struct batch *batches;

    uint32_t visible_count;
    uint32_t *visible; /* The instance in each slot. */
} crowd;

/* `model` is cooked, and outlives the crowd. Release the crowd whether or not this succeeds. */
bool crowd_create(const scene *model, crowd_options options, crowd *people, failure *why);
void crowd_release(crowd *people);

/* Poses every instance's joints, and bounds it. */
bool crowd_animate(crowd *people, double time, failure *why);

typedef struct crowd_view {
    mat4s view_projection;
    vec3s toward_sun;  /* Shadows fall as far as the floor at y = 0. */
    float shadow_blur; /* How far beyond its true edge a shadow may show. */
} crowd_view;

/* Keeps the instances that may show, themselves or by their shadows. A NULL view keeps all. */
void crowd_cull(crowd *people, const crowd_view *view);

/* Fills `visible_count` slots. They are never read, so they may be write-combined memory. */
bool crowd_skin(crowd *people, crowd_vertex *slots, failure *why);

#endif
