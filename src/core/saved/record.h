/* The container of saved data; docs/saved-data.md gives its bytes. A record is a header and
 * sections. A section is a tag of four letters and 32-bit words, each an integer or a float.
 *
 * A reader skips an unknown section if its tag starts with a small letter, and otherwise refuses
 * the record. A loader allocates only for counts that the length of some section has confirmed. */
#ifndef DFM_RECORD_H
#define DFM_RECORD_H

#include "core/pool.h"
#include "core/status.h"

#include <deform/saved.h>

/* What the header says of any kind; see deform_saved_info. The counts are within the limits. */
typedef struct dfm_summary {
    deform_saved_kind kind;
    uint32_t vertex_count, joint_count, control_count;
} dfm_summary;

typedef struct dfm_writer dfm_writer;

/* Is called twice, to measure and then to write, and must do the same both times. */
typedef void (*dfm_write_sections)(dfm_writer *writer, const void *object);

/* The whole of a public *_save call. */
deform_status dfm_save(const deform_save_job *job, dfm_summary summary, dfm_write_sections write,
                       const void *object, deform_error *error);

/* A section runs until the next one begins. */
void dfm_begin_section(dfm_writer *writer, const char *tag);
void dfm_write_words(dfm_writer *writer, const void *words, size_t count);

/* Returns room for the caller to fill, or NULL while measuring. */
unsigned char *dfm_reserve_words(dfm_writer *writer, size_t count);

static inline void dfm_write_word(dfm_writer *writer, uint32_t word) {
    dfm_write_words(writer, &word, 1);
}

/* A record whose checksums and framing are sound. */
typedef struct dfm_record {
    dfm_summary summary;
    const unsigned char *sections, *end;
} dfm_record;

/* `tags` has all that the kind knows, as "ABCD EFGH". */
deform_status dfm_open_record(deform_bytes saved, deform_saved_kind kind, const char *tags,
                              dfm_record *record, deform_error *error);

typedef struct dfm_loader {
    dfm_record record;
    deform_backend backend;
    dfm_builder builder;
} dfm_loader;

/* The start of a public *_load call, which ends with dfm_builder_end. */
deform_status dfm_load_begin(const deform_load_desc *desc, deform_saved_kind kind, const char *tags,
                             dfm_loader *loader, deform_error *error);

bool dfm_has_section(const dfm_record *record, const char *tag);

/* In words; 0 if it is absent. */
uint32_t dfm_section_length(const dfm_record *record, const char *tag);

/* In place; empty if it is absent. */
deform_bytes dfm_section_bytes(const dfm_record *record, const char *tag);

/* Requires a section of exactly `count` words, and returns a copy in `pool` through `words`. */
deform_status dfm_read_words(const dfm_record *record, const char *tag, uint64_t count,
                             dfm_pool *pool, uint32_t **words, deform_error *error);

/* Likewise, and requires them to be finite. */
deform_status dfm_read_floats(const dfm_record *record, const char *tag, uint64_t count,
                              dfm_pool *pool, float **floats, deform_error *error);

#define DFM_BAD_DATA(error, ...) DFM_FAIL(error, DEFORM_ERROR_BAD_DATA, "saved: " __VA_ARGS__)

#endif
