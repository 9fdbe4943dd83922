/** @file
 * Crowds of pipeline characters. A *prototype* is a rig bound to a model, once. An *instance* of it
 * holds only poses, weights and its modules' history, and borrows working memory to evaluate.
 */
#ifndef DEFORM_INSTANCE_H
#define DEFORM_INSTANCE_H

#include "pipeline.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A rig bound to a model. It never changes, so any number of threads and instances share it. */
typedef struct deform_prototype deform_prototype;

/** One member of a crowd. It changes, so only one thread may use it at a time. */
typedef struct deform_instance deform_instance;

/** Facts about a prototype. Set `size` first. */
typedef struct deform_prototype_info {
    size_t size;
    size_t memory_size;    /**< Bytes that it holds. */
    size_t instance_size;  /**< Bytes that each instance holds. */
    size_t workspace_size; /**< Bytes that an evaluation borrows. */
    uint32_t point_count;
    uint32_t part_count;
} deform_prototype_info;

/** What deform_instance_create needs. */
typedef struct deform_instance_desc {
    size_t size;
    const deform_prototype *prototype; /**< It must outlive the instance. */
    deform_allocator allocator;        /**< Asked for one block. */
} deform_instance_desc;

/** Memory that is lent to one evaluation, at any address and with any content. Nothing in it lasts,
 * so one for each thread serves all instances of all prototypes. */
typedef struct deform_workspace {
    void *data;
    size_t size; /**< At least the prototype's `workspace_size`. */
} deform_workspace;

/** Binds every module and stores a new prototype in `*prototype`. The parts are not read again. A
 * module that has a `prepare` and does not set `is_shared` gives DEFORM_ERROR_UNSUPPORTED: of the
 * built-in ones, only the texture warp's grid. */
DEFORM_API deform_status deform_prototype_create(const deform_character_desc *desc,
                                                 deform_prototype **prototype, deform_error *error);

/** Frees a prototype. NULL is allowed. */
DEFORM_API void deform_prototype_destroy(deform_prototype *prototype);

/** Fills in `*info`. */
DEFORM_API deform_status deform_prototype_get_info(const deform_prototype *prototype,
                                                   deform_prototype_info *info,
                                                   deform_error *error);

/** Stores a new instance in `*instance`: at rest, with all weights 1. It binds nothing. */
DEFORM_API deform_status deform_instance_create(const deform_instance_desc *desc,
                                                deform_instance **instance, deform_error *error);

/** Frees an instance. NULL is allowed. */
DEFORM_API void deform_instance_destroy(deform_instance *instance);

/** As deform_character_get_pose. The array lasts as long as the instance. */
DEFORM_API deform_status deform_instance_get_pose(const deform_instance *instance, uint32_t node,
                                                  const float **pose, size_t *count,
                                                  deform_error *error);

/** As deform_character_set_pose. */
DEFORM_API deform_status deform_instance_set_pose(deform_instance *instance, uint32_t node,
                                                  const float *pose, size_t count,
                                                  deform_error *error);

/** As deform_character_set_weight. */
DEFORM_API deform_status deform_instance_set_weight(deform_instance *instance, uint32_t node,
                                                    float weight, deform_error *error);

/** As deform_character_set_enabled. */
DEFORM_API deform_status deform_instance_set_enabled(deform_instance *instance, uint32_t node,
                                                     bool enabled, deform_error *error);

/** As deform_character_set_branch_weight. */
DEFORM_API deform_status deform_instance_set_branch_weight(deform_instance *instance,
                                                           uint32_t branch, float weight,
                                                           deform_error *error);

/** Runs every module and writes every output, with the bits that a character would give. It
 * allocates nothing. */
DEFORM_API deform_status deform_instance_evaluate(deform_instance *instance,
                                                  const deform_character_job *job,
                                                  deform_workspace workspace, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
