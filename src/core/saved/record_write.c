#include "core/saved/crc32.h"
#include "core/saved/record.h"
#include "core/saved/record_layout.h"

#include <string.h>

struct dfm_writer {
    unsigned char *bytes; /* NULL while measuring. */
    uint64_t size;
    uint64_t section_start; /* Of its words; 0 before the first. */
    uint64_t longest_section;
};

static void end_section(dfm_writer *writer) {
    const uint64_t length = writer->section_start ? (writer->size - writer->section_start) / 4 : 0;
    writer->longest_section = length > writer->longest_section ? length : writer->longest_section;
    if (writer->bytes && writer->section_start) {
        dfm_put_word(writer->bytes + writer->section_start - 4, (uint32_t)length);
    }
}

void dfm_begin_section(dfm_writer *writer, const char *tag) {
    DFM_ASSERT(strlen(tag) == 4);
    end_section(writer);
    if (writer->bytes) {
        memcpy(writer->bytes + writer->size, tag, 4);
    }
    writer->size += DFM_SECTION_HEAD;
    writer->section_start = writer->size;
}

unsigned char *dfm_reserve_words(dfm_writer *writer, size_t count) {
    DFM_ASSERT(writer->section_start > 0); /* Words belong to a section. */
    unsigned char *room = writer->bytes ? writer->bytes + writer->size : NULL;
    writer->size += 4 * (uint64_t)count;
    return room;
}

void dfm_write_words(dfm_writer *writer, const void *words, size_t count) {
    unsigned char *to = dfm_reserve_words(writer, count);
    for (size_t i = 0; to && i < count; i++) {
        uint32_t word;
        memcpy(&word, (const char *)words + 4 * i, sizeof word);
        dfm_put_word(to + 4 * i, word);
    }
}

static void write_body(dfm_writer *writer, const char *name, dfm_write_sections write,
                       const void *object) {
    const size_t length = name ? strlen(name) : 0;
    if (length > 0) {
        const size_t padded = (length / 4 + 1) * 4;
        dfm_begin_section(writer, DFM_NAME_TAG);
        if (writer->bytes) {
            memset(writer->bytes + writer->size, 0, padded);
            memcpy(writer->bytes + writer->size, name, length + 1);
        }
        writer->size += padded;
    }
    write(writer, object);
    end_section(writer);
}

static void write_header(unsigned char *bytes, uint64_t size, dfm_summary summary,
                         uint32_t following_count) {
    memcpy(bytes, DFM_SIGNATURE, DFM_SIGNATURE_SIZE);
    dfm_put_word(bytes + DFM_AT_SIZE_LOW, (uint32_t)size);
    dfm_put_word(bytes + DFM_AT_SIZE_HIGH, (uint32_t)(size >> 32));
    dfm_put_word(bytes + DFM_AT_VERSION, DFM_FORMAT_VERSION);
    dfm_put_word(bytes + DFM_AT_KIND, (uint32_t)summary.kind);
    dfm_put_word(bytes + DFM_AT_FOLLOWING, following_count);
    dfm_put_word(bytes + DFM_AT_VERTICES, summary.vertex_count);
    dfm_put_word(bytes + DFM_AT_JOINTS, summary.joint_count);
    dfm_put_word(bytes + DFM_AT_CONTROLS, summary.control_count);
    dfm_put_word(bytes + DFM_AT_BODY_CRC,
                 dfm_crc32(bytes + DFM_HEADER_SIZE, (size_t)size - DFM_HEADER_SIZE));
    dfm_put_word(bytes + DFM_AT_HEADER_CRC, dfm_crc32(bytes, DFM_AT_HEADER_CRC));
}

deform_status dfm_save(const deform_save_job *job, dfm_summary summary, dfm_write_sections write,
                       const void *object, deform_error *error) {
    deform_save_job own;
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.byte_count, "byte_count", error));
    DFM_TRY(dfm_check_limit(own.name ? strlen(own.name) : 0, DEFORM_MAX_NAME, "name: its length",
                            error));

    dfm_writer measure = {.size = DFM_HEADER_SIZE};
    write_body(&measure, own.name, write, object);
    DFM_TRY(dfm_check_limit(measure.longest_section, UINT32_MAX, "a section's words", error));
    const size_t size = (size_t)measure.size;
    if (size != measure.size) {
        return DFM_FAIL(error, DEFORM_ERROR_LIMIT, "byte_count: more than a size_t holds");
    }
    if (own.data && own.capacity < size) {
        return DFM_INVALID(error, "capacity: %zu, but the record has %zu bytes", own.capacity,
                           size);
    }
    if (own.data) {
        dfm_writer writer = {.bytes = own.data, .size = DFM_HEADER_SIZE};
        write_body(&writer, own.name, write, object);
        DFM_ASSERT(writer.size == measure.size);
        write_header(own.data, size, summary, own.following_count);
    }
    *own.byte_count = size;
    return DEFORM_OK;
}
