#include "core/saved/crc32.h"
#include "core/saved/record.h"
#include "core/saved/record_layout.h"

#include <math.h>
#include <string.h>

/* Keeps the search for a tag short. */
enum { MAX_SECTIONS = 256 };

static const char *kind_name(deform_saved_kind kind) {
    static const char *const names[] = {
        "linear skin", "dual-quaternion skin", "bone links", "MOS", "wrap", "curve", "warp clip",
        "figure",      "morph targets",        "UV clip",    "cage"};
    return (size_t)kind - 1 < sizeof names / sizeof *names ? names[kind - 1] : "unknown kind";
}

static uint32_t length_of(const unsigned char *section) {
    return dfm_get_word(section + 4);
}

static const unsigned char *after(const unsigned char *section) {
    return section + DFM_SECTION_HEAD + 4 * (size_t)length_of(section);
}

static const unsigned char *find_section(const dfm_record *record, const void *tag) {
    for (const unsigned char *at = record->sections; at < record->end; at = after(at)) {
        if (memcmp(at, tag, 4) == 0) {
            return at;
        }
    }
    return NULL;
}

/* The header's own checksum comes first, so that damage never passes for a later version. */
static deform_status check_frame(deform_bytes saved, size_t *size, deform_error *error) {
    const unsigned char *bytes = saved.data;
    if (saved.size == 0) {
        return DFM_BAD_DATA(error, "cut short, with no bytes where a record should start");
    }
    DFM_TRY(dfm_require(bytes, "saved.data", error));
    if (memcmp(bytes, DFM_SIGNATURE,
               saved.size < DFM_SIGNATURE_SIZE ? saved.size : DFM_SIGNATURE_SIZE) != 0) {
        return saved.size > 4 && memcmp(bytes, DFM_SIGNATURE, 4) == 0
                   ? DFM_BAD_DATA(error, "the signature is damaged, as by a transfer in text mode")
                   : DFM_BAD_DATA(error, "not libdeform data: the signature is missing");
    }
    if (saved.size < DFM_HEADER_SIZE) {
        return DFM_BAD_DATA(error, "cut short at %zu bytes, within the header", saved.size);
    }
    if (dfm_crc32(bytes, DFM_AT_HEADER_CRC) != dfm_get_word(bytes + DFM_AT_HEADER_CRC)) {
        return DFM_BAD_DATA(error, "damaged: the header does not match its checksum");
    }
    if (dfm_get_word(bytes + DFM_AT_VERSION) != DFM_FORMAT_VERSION) {
        return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                        "saved: format version %u, but libdeform %s reads version %d",
                        dfm_get_word(bytes + DFM_AT_VERSION), deform_version_string(),
                        DFM_FORMAT_VERSION);
    }
    const uint64_t stated = (uint64_t)dfm_get_word(bytes + DFM_AT_SIZE_HIGH) << 32 |
                            dfm_get_word(bytes + DFM_AT_SIZE_LOW);
    if (stated > saved.size) {
        return DFM_BAD_DATA(error, "cut short at %zu of %llu bytes", saved.size,
                            (unsigned long long)stated);
    }
    *size = (size_t)stated;
    if (*size < DFM_HEADER_SIZE || dfm_crc32(bytes + DFM_HEADER_SIZE, *size - DFM_HEADER_SIZE) !=
                                       dfm_get_word(bytes + DFM_AT_BODY_CRC)) {
        return DFM_BAD_DATA(error, "damaged: the contents do not match their checksum");
    }
    return DEFORM_OK;
}

static bool is_tag(const unsigned char *tag) {
    for (int k = 0; k < 4; k++) {
        if ((tag[k] | 0x20) < 'a' || (tag[k] | 0x20) > 'z') {
            return false;
        }
    }
    return true;
}

static deform_status check_sections(const dfm_record *record, deform_error *error) {
    uint32_t index = 0;
    for (const unsigned char *at = record->sections; at < record->end; at = after(at), index++) {
        const size_t left = (size_t)(record->end - at);
        if (left < DFM_SECTION_HEAD || length_of(at) > (left - DFM_SECTION_HEAD) / 4) {
            return DFM_BAD_DATA(error, "section %u runs past the record's end", index);
        }
        if (index == MAX_SECTIONS) {
            return DFM_BAD_DATA(error, "more than %d sections", MAX_SECTIONS);
        }
        if (!is_tag(at) || find_section(record, at) != at) {
            return DFM_BAD_DATA(error, "section %u has no tag, or repeats one", index);
        }
    }
    const unsigned char *name = find_section(record, DFM_NAME_TAG);
    if (name && (length_of(name) == 0 || length_of(name) > DEFORM_MAX_NAME / 4 + 1 ||
                 after(name)[-1] != 0)) {
        return DFM_BAD_DATA(error, "the name is too long, or has no end");
    }
    return DEFORM_OK;
}

static deform_status open_any(deform_bytes saved, dfm_record *record, deform_error *error) {
    const unsigned char *bytes = saved.data;
    size_t size = 0;
    DFM_TRY(check_frame(saved, &size, error));
    const uint32_t kind = dfm_get_word(bytes + DFM_AT_KIND);
    const dfm_summary summary = {
        (deform_saved_kind)(kind & 0xff), dfm_get_word(bytes + DFM_AT_VERTICES),
        dfm_get_word(bytes + DFM_AT_JOINTS), dfm_get_word(bytes + DFM_AT_CONTROLS)};
    if (kind == 0 || kind > 0xff || summary.vertex_count > DEFORM_MAX_VERTICES ||
        summary.joint_count > DEFORM_MAX_JOINTS || summary.control_count > DEFORM_MAX_VERTICES) {
        return DFM_BAD_DATA(
            error, "kind %u with %u vertices, %u joints and %u controls is past the limits", kind,
            summary.vertex_count, summary.joint_count, summary.control_count);
    }
    *record = (dfm_record){summary, bytes + DFM_HEADER_SIZE, bytes + size};
    return check_sections(record, error);
}

deform_status deform_saved_get_info(deform_bytes saved, deform_saved_info *info,
                                    deform_error *error) {
    dfm_record record;
    DFM_TRY(open_any(saved, &record, error));
    const unsigned char *bytes = saved.data;
    const unsigned char *name = find_section(&record, DFM_NAME_TAG);
    deform_saved_info values;
    DFM_CLEAR(values);
    values.kind = record.summary.kind;
    values.version = dfm_get_word(bytes + DFM_AT_VERSION);
    values.following_count = dfm_get_word(bytes + DFM_AT_FOLLOWING);
    values.vertex_count = record.summary.vertex_count;
    values.joint_count = record.summary.joint_count;
    values.control_count = record.summary.control_count;
    values.has_normals = dfm_has_section(&record, "NORM");
    values.has_tangents = dfm_has_section(&record, "TANG");
    values.kind_name = kind_name(record.summary.kind);
    values.name = name ? (const char *)name + DFM_SECTION_HEAD : "";
    values.byte_count = (size_t)(record.end - bytes);
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}

static deform_status check_kind(deform_saved_kind found, deform_saved_kind wanted,
                                deform_error *error) {
#if !defined(DEFORM_WITH_MOS)
    if (found == DEFORM_SAVED_MOS) {
        return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                        "saved: holds MOS, but this build has no MOS: DEFORM_WITH_MOS is off");
    }
#endif
    if (found > DEFORM_SAVED_CAGE) {
        return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                        "saved: of kind %d, which libdeform %s does not have", (int)found,
                        deform_version_string());
    }
    return found == wanted ? DEFORM_OK
                           : DFM_FAIL(error, DEFORM_ERROR_MISMATCH,
                                      "saved: holds '%s', but '%s' is needed here",
                                      kind_name(found), kind_name(wanted));
}

deform_status dfm_open_record(deform_bytes saved, deform_saved_kind kind, const char *tags,
                              dfm_record *record, deform_error *error) {
    DFM_TRY(open_any(saved, record, error));
    DFM_TRY(check_kind(record->summary.kind, kind, error));
    for (const unsigned char *at = record->sections; at < record->end; at = after(at)) {
        char tag[5] = {0};
        memcpy(tag, at, 4);
        const bool is_required = at[0] < 'a';
        if (is_required && !strstr(tags, tag)) {
            return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                            "saved: needs its section %s, which libdeform %s does not have", tag,
                            deform_version_string());
        }
    }
    return DEFORM_OK;
}

deform_status dfm_load_begin(const deform_load_desc *desc, deform_saved_kind kind, const char *tags,
                             dfm_loader *loader, deform_error *error) {
    deform_load_desc own;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_open_record(own.saved, kind, tags, &loader->record, error));
    loader->backend = own.backend;
    return dfm_builder_begin(&loader->builder, &own.allocator, error);
}

bool dfm_has_section(const dfm_record *record, const char *tag) {
    return find_section(record, tag) != NULL;
}

uint32_t dfm_section_length(const dfm_record *record, const char *tag) {
    const unsigned char *section = find_section(record, tag);
    return section ? length_of(section) : 0;
}

deform_bytes dfm_section_bytes(const dfm_record *record, const char *tag) {
    const unsigned char *section = find_section(record, tag);
    return section ? (deform_bytes){section + DFM_SECTION_HEAD, 4 * (size_t)length_of(section)}
                   : (deform_bytes){NULL, 0};
}

static deform_status copy_section(const dfm_record *record, const char *tag, uint64_t count,
                                  dfm_pool *pool, void **copy, deform_error *error) {
    DFM_ASSERT(strlen(tag) == 4);
    const unsigned char *section = find_section(record, tag);
    if (!section) {
        return DFM_BAD_DATA(error, "section %s is missing", tag);
    }
    if (length_of(section) != count) {
        return DFM_BAD_DATA(error, "section %s has %u words, but the counts call for %llu", tag,
                            length_of(section), (unsigned long long)count);
    }
    char *to = dfm_pool_array(pool, (size_t)count, 4);
    *copy = to;
    for (size_t i = 0; to && i < count; i++) {
        const uint32_t word = dfm_get_word(section + DFM_SECTION_HEAD + 4 * i);
        memcpy(to + 4 * i, &word, sizeof word);
    }
    return to ? DEFORM_OK : DFM_NO_MEMORY(error);
}

deform_status dfm_read_words(const dfm_record *record, const char *tag, uint64_t count,
                             dfm_pool *pool, uint32_t **words, deform_error *error) {
    void *copy = NULL;
    DFM_TRY(copy_section(record, tag, count, pool, &copy, error));
    *words = copy;
    return DEFORM_OK;
}

deform_status dfm_read_floats(const dfm_record *record, const char *tag, uint64_t count,
                              dfm_pool *pool, float **floats, deform_error *error) {
    void *copy = NULL;
    DFM_TRY(copy_section(record, tag, count, pool, &copy, error));
    *floats = copy;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite((*floats)[i])) {
            return DFM_BAD_DATA(error, "%s[%zu] is not finite", tag, i);
        }
    }
    return DEFORM_OK;
}
