/* A .deform file, cut into its records. */
#ifndef COOKED_H
#define COOKED_H

#include "base/files.h"

#include <deform/deform.h>

typedef struct cooked_record {
    deform_bytes bytes;
    deform_saved_info info;
} cooked_record;

typedef struct cooked_file {
    size_t count; /* At least 1 in a whole file. */
    cooked_record *records;
} cooked_file;

/* Checks every checksum, and that no record is missing and no byte is left over. */
bool split_cooked(byte_span contents, arena *memory, cooked_file *file, failure *why);
bool read_cooked(const char *path, arena *memory, cooked_file *file, failure *why);

/* Loads a figure, or a skin of any method as a figure of one part. */
deform_status load_figure(const cooked_record *record, deform_backend backend,
                          deform_figure **figure, deform_error *error);

/* The kind of the binding that a record is, or that a sound figure holds. */
deform_saved_kind binding_kind(const cooked_record *record);

/* Cuts off the morph records that follow the bindings, and returns them. There may be none. */
cooked_file take_morphs(cooked_file *file);

size_t count_cooked_parts(const cooked_file *file);

/* One of the library's *_save calls. */
typedef deform_status (*save_call)(const void *object, const deform_save_job *job,
                                   deform_error *error);

/* Measures a record and then writes it into `memory`. `job` gives its name and following count. */
deform_status save_record(save_call save, const void *object, deform_save_job job, arena *memory,
                          byte_span *record, deform_error *error);

#endif
