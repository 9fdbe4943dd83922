/* What the parts of the conversion share. They fill a scene from Assimp's. */
#ifndef INTERCHANGE_IMPORTER_H
#define INTERCHANGE_IMPORTER_H

#include "interchange/fbx_names.h"
#include "interchange/formats.h"
#include "scene/affine.h"

#include <assimp/scene.h>

/* What is known of a node beyond the scene's own record. */
typedef struct node_origin {
    const struct aiNode *given;
    affine geometric;       /* FBX's offset that moves a node's mesh, but not its children. */
    float post_rotation[4]; /* What its keys of rotation must be followed by. */
} node_origin;

typedef struct importer {
    interchange_format format;
    const struct aiScene *given;
    fbx_names names;
    scene *model;
    arena *memory;
    failure *why;
    node_origin *origins;
    lookup node_by_name;
} importer;

/* One file each, called in this order. */

void import_materials(importer *self);
bool import_nodes(importer *self);
bool import_meshes(importer *self);
bool import_clips(importer *self);

/* nodes.c */

/* SIZE_MAX if there is none. */
size_t find_node(const importer *self, const char *name, size_t length);
affine affine_from(const struct aiMatrix4x4 *matrix);

/* Printable, and in UTF-8. */
const char *import_name(const importer *self, const char *name);

/* vertices.c */

/* A vertex's joints and weights, in rows of equal width. */
typedef struct influence_rows {
    uint32_t width;
    uint32_t *joints;
    float *weights;
} influence_rows;

bool import_primitive(importer *self, const struct aiMesh *given, influence_rows rows,
                      uint32_t target_count, primitive *shape);

#endif
