#ifndef BENCH_MAKE_WORKLOAD_H
#define BENCH_MAKE_WORKLOAD_H

#include "scene/scene.h"
#include "workload.h"

/* The scene's skinned parts, `copies` times each, part of the way through its first clip. */
bool make_workload(scene *model, uint32_t copies, workload *work, failure *why);

/* Leaves every skinned vertex of the scene its WORKLOAD_INFLUENCES heaviest joints. */
void cut_influences(scene *model);

/* A copy with vertex v moved to remap[v]. */
workload remap_workload(const workload *work, const uint32_t *remap, arena *memory);

/* A seeded random order within each batch. */
workload shuffle_workload(const workload *work, arena *memory);

deform_skin_desc workload_skin_desc(const workload *work, deform_backend backend);

void *aligned_words(size_t count, arena *memory);
skinned_output new_output(const workload *work, arena *memory);

#endif
