/* What the readers of modules share. */
#include "rig/modules.h"

#include <string.h>

enum { MAX_PROXY_SIZE = 1 << 22 };

void add_track(node_reader *self, const char *key, size_t width, size_t first) {
    const bool is_angle = strcmp(key, "degrees") == 0;
    self->motion->tracks[self->track_count++] = (pose_track){
        rig_track(self->reader, self->object, key, width, is_angle ? RADIANS_PER_DEGREE : 1), first,
        1, 1};
}

/* A few characters can ask for a very fine proxy, and a rig for a thousand of them. */
void count_proxy(rig_reader *reader, uint64_t size) {
    reader->proxy_size += size;
    if (reader->proxy_size > MAX_PROXY_SIZE) {
        rig_fail(reader,
                 "the lattices' controls and the subdivided cages' faces are past the limit of %d "
                 "in all",
                 MAX_PROXY_SIZE);
    }
}

const char *read_file_name(node_reader *self, const char *key) {
    rig_reader *reader = self->reader;
    const char *name = rig_text(reader, self->object, key);
    const char *path = NULL;
    failure why;
    if (!name || reader->failed) {
        return NULL;
    }
    if (!find_referenced_file(reader->path, name, reader->anywhere, reader->memory, &path, &why)) {
        rig_fail(reader, "'%s': %s", key, why.message);
        return NULL;
    }
    buffer_append(&reader->files, (const void *)&path, sizeof path);
    return path;
}

void read_cage_file(node_reader *self, const char *key, deform_part *cage) {
    rig_reader *reader = self->reader;
    const scene_source source = named_source(reader, read_file_name(self, key));
    failure why;
    if (source.path && !read_cage(source, reader->memory, cage, &why)) {
        rig_fail(reader, "'%s': %s", key, why.message);
    }
}
