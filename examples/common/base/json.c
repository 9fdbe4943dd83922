#include "base/json.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>

static void *allocate(size_t size) {
    void *block = malloc(size);
    if (!block) {
        exit_out_of_memory();
    }
    return block;
}

void require_json_memory(void) {
    json_set_alloc_funcs(allocate, free);
}

/* Takes the reference. The parser has limited the depth. */
static json_t *with_integers(json_t *value) {
    const double number = json_real_value(value);
    if (json_is_real(value) && number == floor(number) && fabs(number) < 0x1p53) {
        json_decref(value);
        return json_integer((json_int_t)number);
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        json_array_set_new(value, i, with_integers(json_incref(json_array_get(value, i))));
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        json_object_iter_set_new(value, at, with_integers(json_incref(json_object_iter_value(at))));
    }
    return value;
}

bool parse_json(byte_span bytes, size_t flags, json_t **document, failure *why) {
    arena scratch = {0};
    char *text = NULL;
    json_error_t error;
    require_json_memory();
    const bool is_text = decode_text(bytes, &scratch, &text, why);
    *document = is_text ? json_loads(text, flags, &error) : NULL;
    /* JSON allows integers that Jansson's cannot hold, such as the ids that some exporters add. */
    if (is_text && !*document && json_error_code(&error) == json_error_numeric_overflow) {
        *document = with_integers(json_loads(text, flags | JSON_DECODE_INT_AS_REAL, &error));
    }
    arena_release(&scratch);
    if (!is_text || *document) {
        return is_text;
    }
    if (json_error_code(&error) == json_error_stack_overflow) {
        return FAIL(why, "line %d: the JSON is nested past the limit of %d levels", error.line,
                    JSON_PARSER_MAX_DEPTH);
    }
    return FAIL(why, "invalid JSON at line %d, column %d: %s%s", error.line, error.column,
                error.text,
                json_error_code(&error) == json_error_invalid_utf8 ? "; save it as UTF-8" : "");
}
