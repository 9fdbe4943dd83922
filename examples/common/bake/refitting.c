#include "bake/refitting.h"

bool strike_pose(refitting *work, bake_pose pose, failure *why) {
    const clip *motion = clip_of_pose(&work->unmorphed, pose);
    return performer_pose(&work->source, motion, pose.time, why) &&
           character_animate(&work->plain, motion, pose.time, why);
}
