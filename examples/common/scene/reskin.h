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

/* The skin's index for one of its skeleton's joints, which it gains if need be. */
uint32_t joint_in_skin(reskinning *work, uint32_t skin_index, uint32_t joint);

/* Gives an outfit these primitives. If its mesh has other weights already, it gets a copy. */
void dress_outfit(reskinning *work, const outfit *worn, primitive *shapes);

/* Changes the scene: its meshes, its skins' joints and placeholders, and its nodes' meshes. */
void finish_reskinning(reskinning *work);

#endif
