/** @file
 * All of libdeform. core.h states the rules that every call follows.
 */
/** @mainpage
 * Include deform.h, or only the headers that you need. Read core.h first, for the rules that every
 * call follows, and then data.h, for how the library sees your arrays.
 *
 * | To | Read |
 * |---|---|
 * | Pose a skeleton | skeleton.h, bind_pose.h |
 * | Bind a character of several parts, by any method | figure.h |
 * | Skin a mesh | skin.h, dqs.h, links.h, mos.h, mos_strategy.h, morph.h, normals.h |
 * | Skin on the GPU | shader.h |
 * | Make and edit weights | auto_weights.h, falloff.h, weights.h |
 * | Give clothes a body's weights and morph targets | garment.h |
 * | Layer deformers | pipeline.h, model.h, modules.h, proxies.h, warp_module.h |
 * | Share those layers among a crowd | instance.h |
 * | Write a deformer of your own | module.h |
 * | Keep texture detail rigid | warp_uv.h, warp_uv_clip.h, warp.h, warp_clip.h |
 * | Fit plain skinning to any animation | bake.h |
 * | Search and refine meshes | surface.h, distance.h, subdivision.h, triangulate.h |
 * | Save bindings, and tune for speed | saved.h, remap.h, backend.h |
 */
#ifndef DEFORM_DEFORM_H
#define DEFORM_DEFORM_H

#include "auto_weights.h"
#include "backend.h"
#include "bake.h"
#include "bind_pose.h"
#include "core.h"
#include "data.h"
#include "distance.h"
#include "dqs.h"
#include "falloff.h"
#include "figure.h"
#include "garment.h"
#include "instance.h"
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
#include "shader.h"
#include "skeleton.h"
#include "skin.h"
#include "subdivision.h"
#include "surface.h"
#include "triangulate.h"
#include "warp.h"
#include "warp_clip.h"
#include "warp_module.h"
#include "warp_uv.h"
#include "warp_uv_clip.h"
#include "weights.h"

#endif
