/* A garment matched to a character's body. */
#ifndef CLOTHES_FITTING_H
#define CLOTHES_FITTING_H

#include "clothes/posed.h"

/* Zero means the default. */
typedef struct fitting_options {
    pattern_list body; /* The parts to take weights from, by node, mesh or material. */
    double scale;      /* Of the garment. */
    double max_distance;
    double max_angle; /* In degrees. */
    uint32_t max_influences;
} fitting_options;

/* It points into itself, so it stays where it is. */
typedef struct fitting {
    posed_model cloth;
    posed_model bodies[POSE_COUNT];
    fitting_pose pose; /* The one that the garment fits best. */
    posed_model *body; /* In that pose. */
    deform_garment *garment;
    deform_weights *weights; /* For the cloth's surface. Its joints are the character's nodes. */
} fitting;

/* Release it whether or not this succeeds. */
bool fit_garment(const scene *garment, const scene *wearer, fitting_options options, fitting *fit,
                 failure *why);
void release_fitting(fitting *fit);

#endif
