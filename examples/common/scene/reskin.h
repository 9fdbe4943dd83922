/* Putting weights on a skeleton's joints back into a scene's meshes and skins. */
#ifndef RESKIN_H
#define RESKIN_H

#include "base/lookup.h"
#include "scene/skeletons.h"

typedef struct reskinning {
    scene *model;
    skeleton_set set;
    arena *scratch;
    lookup own_joints;      /* By skin and the skeleton's joint. */
    byte_buffer *additions; /* By skin: the skeleton's joints that it gains. */
    byte_buffer meshes;     /* The scene's, and then the copies. */
    bool *has_new_weights;  /* By mesh. */
    lookup mesh_of_outfit;
} reskinning;

reskinning begin_reskinning(scene *model, skeleton_set set, arena *scratch);

/* Turns the skeleton's joints into the skin's, which gains those that it lacks. */
void renumber_joints(reskinning *work, uint32_t skin_index, uint32_t *joints, const float *weights,
                     size_t count);

/* Gives an outfit these primitives. If its mesh has other weights already, it gets a copy. */
void dress_outfit(reskinning *work, const outfit *worn, primitive *shapes);

/* Changes the scene: its meshes, its skins' joints and placeholders, and its nodes' meshes. */
void finish_reskinning(reskinning *work);

#endif
