#include "scene/cooked.h"

bool split_cooked(byte_span contents, arena *memory, cooked_file *file, failure *why) {
    byte_buffer records = {.memory = memory};
    size_t index = 0;
    for (size_t count = 1; index < count; index++) {
        cooked_record record = {{contents.data, contents.size}, {.size = sizeof record.info}};
        deform_error error;
        if (deform_saved_get_info(record.bytes, &record.info, &error) != DEFORM_OK) {
            return FAIL(why, "record %zu: %s", index, error.message);
        }
        count = index == 0 ? (size_t)record.info.following_count + 1 : count;
        if (record.info.following_count != count - index - 1) {
            return FAIL(why, "record %zu says that %u follow it, but the first says %zu", index,
                        record.info.following_count, count - index - 1);
        }
        record.bytes.size = record.info.byte_count;
        buffer_append(&records, &record, sizeof record);
        contents =
            (byte_span){contents.data + record.bytes.size, contents.size - record.bytes.size};
    }
    *file = (cooked_file){index, (cooked_record *)records.data};
    return contents.size == 0 || FAIL(why, "%zu bytes follow the last record", contents.size);
}

bool read_cooked(const char *path, arena *memory, cooked_file *file, failure *why) {
    byte_span contents;
    return (read_file(path, memory, &contents, why) && split_cooked(contents, memory, file, why)) ||
           FAIL(why, "%s: %s", path, why->message);
}

deform_status load_figure(const cooked_record *record, deform_backend backend,
                          deform_figure **figure, deform_error *error) {
    const deform_load_desc desc = {.size = sizeof desc, .saved = record->bytes, .backend = backend};
    return deform_figure_load(&desc, figure, error);
}

deform_saved_kind binding_kind(const cooked_record *record) {
    static const deform_saved_kind kinds[] = {DEFORM_SAVED_SKIN, DEFORM_SAVED_DQS,
                                              DEFORM_SAVED_LINKS, DEFORM_SAVED_MOS};
    deform_figure *figure = NULL;
    deform_figure_info info = {.size = sizeof info};
    const bool is_figure = record->info.kind == DEFORM_SAVED_FIGURE &&
                           load_figure(record, DEFORM_BACKEND_AUTO, &figure, NULL) == DEFORM_OK &&
                           deform_figure_get_info(figure, &info, NULL) == DEFORM_OK;
    deform_figure_destroy(figure);
    return is_figure ? kinds[info.method] : record->info.kind;
}

cooked_file take_morphs(cooked_file *file) {
    const size_t total = file->count;
    while (file->count > 1 && file->records[file->count - 1].info.kind == DEFORM_SAVED_MORPH) {
        file->count--;
    }
    return (cooked_file){total - file->count, file->records + file->count};
}

size_t count_cooked_parts(const cooked_file *file) {
    size_t count = 0;
    for (const cooked_record *record = file->records; record < file->records + file->count;
         record++) {
        count += record->info.kind == DEFORM_SAVED_FIGURE ? record->info.control_count : 1;
    }
    return count;
}

deform_status save_record(save_call save, const void *object, deform_save_job job, arena *memory,
                          byte_span *record, deform_error *error) {
    *record = (byte_span){0};
    job.size = sizeof job;
    job.byte_count = &record->size;
    const deform_status measured = save(object, &job, error);
    if (measured != DEFORM_OK) {
        return measured;
    }
    job.capacity = record->size;
    record->data = job.data = NEW(memory, uint8_t, record->size);
    return save(object, &job, error);
}
