/** @file
 * All of libdeform. core.h states the rules that every call follows.
 */
#ifndef DEFORM_DEFORM_H
#define DEFORM_DEFORM_H

#include "auto_weights.h"
#include "backend.h"
#include "bind_pose.h"
#include "core.h"
#include "data.h"
#include "distance.h"
#include "dqs.h"
#include "falloff.h"
#include "links.h"
#include "model.h"
#include "module.h"
#include "modules.h"
#include "morph.h"
#include "mos.h"
#include "mos_strategy.h"
#include "normals.h"
#include "pipeline.h"
#include "proxies.h"
#include "remap.h"
#include "saved.h"
#include "skeleton.h"
#include "skin.h"
#include "subdivision.h"
#include "surface.h"
#include "triangulate.h"
#include "warp.h"
#include "warp_clip.h"
#include "warp_module.h"
#include "weights.h"

#endif
