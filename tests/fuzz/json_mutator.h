/* Mutations that keep JSON valid. Changing bytes alone would test little but the JSON parser. */
#ifndef FUZZ_JSON_MUTATOR_H
#define FUZZ_JSON_MUTATOR_H

#include "support/check.h"

/* Changes the text in place and returns its new size. New keys and strings come from the
 * dictionary at `words_path`. Some calls, and all on invalid JSON, change bytes after all. */
size_t mutate_json(uint8_t *text, size_t size, size_t capacity, const char *words_path,
                   random_source *source);

#endif
