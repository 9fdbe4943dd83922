/* What a wrap, a curve or a cage was bound to. A record holds it too, so that a binding for
 * something else is refused. */
#ifndef DFM_PROXY_SOURCE_H
#define DFM_PROXY_SOURCE_H

#include "core/saved/record.h"
#include "pipeline/modules/support.h"

enum { DFM_PROXY_OPTIONS = 2 };

/* A module's state starts with it. The arrays last as long as the binding. */
typedef struct dfm_proxy_source {
    deform_saved_kind kind;
    uint32_t scheme, level, face_hash;   /* Of a wrap's refined mesh, which numbers the frames. */
    uint32_t options[DFM_PROXY_OPTIONS]; /* Settings that are saved; 0 by default. */
    const char *option_names[DFM_PROXY_OPTIONS];
    uint32_t point_count, control_count;
    const float *model;       /* Its positions at rest. */
    const float *controls;    /* As in the settings: 3 floats each. */
    const float *reference;   /* As in a pose, if binding again has replaced the settings' own. */
    size_t reference_count;   /* The floats that it would have. */
    dfm_write_sections write; /* Of the module's state. */
} dfm_proxy_source;

/* The sections that the next two calls know. */
#define DFM_SOURCE_TAGS "LAYO OPTS POSI PROX REFE"

void dfm_write_source(dfm_writer *writer, const dfm_proxy_source *source, uint32_t frame_count);

/* Checks a record against the source, and takes any reference. */
deform_status dfm_load_source(const dfm_record *record, dfm_proxy_source *source,
                              uint32_t frame_count, dfm_builder *builder, deform_error *error);

#endif
