/* The poses that a character's bake is fitted to, and those that it is tried on. */
#ifndef BAKE_POSES_H
#define BAKE_POSES_H

#include "bake/performer.h"
#include "bake/refit_options.h"

typedef struct bake_pose {
    int32_t clip; /* Of the scene; or NO_INDEX, and then `generated` is the pose. */
    double time;
    const clip *generated; /* NULL for the file's own pose. */
} bake_pose;

/* A clip's poses are in the order of time. */
typedef struct pose_list {
    uint32_t count;
    bake_pose *poses;
} pose_list;

typedef struct pose_plan {
    pose_list fitted;    /* The first is the file's own. */
    pose_list others;    /* Of every clip, and none of the fitted. */
    pose_list generated; /* None of the fitted. */
} pose_plan;

/* Fits about `pose_count` poses of the clips, or generated ones if there are no clips. */
bool plan_poses(const performer *source, const scene *model, const refit_options *options,
                arena *memory, pose_plan *plan, failure *why);

/* A clip has a frame at each multiple of 1 / fps, and one at its end. */
uint32_t count_frames(const clip *motion, double fps);
double frame_time(const clip *motion, double fps, uint32_t frame);

static inline const clip *clip_of_pose(const scene *model, bake_pose pose) {
    return pose.clip == NO_INDEX ? pose.generated : &model->clips[pose.clip];
}

#endif
