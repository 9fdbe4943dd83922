/* JSON files, through Jansson. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include "base/files.h"

#include <jansson.h>

/* Makes Jansson end the program when memory runs out, as an arena does. Otherwise it would leave
 * members out of a document that is being built. */
void require_json_memory(void);

/* Parses text in any encoding that decode_text takes, with Jansson's `flags`. The caller frees the
 * document. */
bool parse_json(byte_span bytes, size_t flags, json_t **document, failure *why);

#endif
