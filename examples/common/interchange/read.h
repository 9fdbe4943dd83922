/* Reading FBX, Collada, PLY and STL through Assimp. The scene gets a glTF document, so everything
 * that works on a glTF works on these. */
#ifndef INTERCHANGE_READ_H
#define INTERCHANGE_READ_H

#include "interchange/formats.h"

/* By the path's extension. */
bool find_interchange_format(const char *path, interchange_format *format);

/* Fills a zeroed scene. */
bool interchange_read(scene_source source, interchange_format format, byte_span bytes, scene *model,
                      failure *why);

#endif
