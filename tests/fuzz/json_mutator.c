#include "fuzz/json_mutator.h"

#include "base/text.h"
#include "fuzz/fuzzer.h"

#include <jansson.h>

enum { MAX_SLOTS = 4096, MAX_WORDS = 256 };

/* A member of an object, or without a key an element of an array. */
typedef struct slot {
    json_t *parent, *value;
    const char *key;
    size_t index;
} slot;

typedef struct mutation {
    slot slots[MAX_SLOTS];
    uint32_t slot_count;
    const char *words[MAX_WORDS];
    uint32_t word_count;
    random_source *source;
} mutation;

static void read_words(mutation *self, const char *path) {
    byte_span bytes;
    char *text = NULL;
    failure why = {{0}};
    REQUIRE(read_file(path, &test_memory, &bytes, &why) &&
                decode_text(bytes, &test_memory, &text, &why),
            why.message);
    for (char *word = strtok(text, "\"\n"); word && self->word_count < MAX_WORDS;
         word = strtok(NULL, "\"\n")) {
        self->words[self->word_count++] = word;
    }
}

/* Slot 0 is the document. */
static void list_slots(mutation *self, json_t *document) {
    self->slots[0] = (slot){.value = document};
    self->slot_count = 1;
    for (uint32_t s = 0; s < self->slot_count; s++) {
        json_t *parent = self->slots[s].value;
        for (size_t i = 0; i < json_array_size(parent) && self->slot_count < MAX_SLOTS; i++) {
            self->slots[self->slot_count++] = (slot){parent, json_array_get(parent, i), NULL, i};
        }
        for (void *at = json_object_iter(parent); at && self->slot_count < MAX_SLOTS;
             at = json_object_iter_next(parent, at)) {
            self->slots[self->slot_count++] =
                (slot){parent, json_object_iter_value(at), json_object_iter_key(at), 0};
        }
    }
}

static slot any_slot(const mutation *self) {
    return self->slots[random_below(self->source, self->slot_count)];
}

static const char *any_word(const mutation *self) {
    return self->words[random_below(self->source, self->word_count)];
}

static json_t *new_number(const mutation *self, double old) {
    const double numbers[] = {0,     1,       2,    3,          4,    -1,   old + 1, old - 1,
                              -old,  2 * old, 0.5,  4294967295, 255,  1e-7, 1e-30,   1e-44,
                              65536, 1e7,     1e19, 3.4e38,     1e39, 1e300};
    const double number = numbers[random_below(self->source, COUNT_OF(numbers))];
    return fabs(number) < 1e10 && number == floor(number) ? json_integer((json_int_t)number)
                                                          : json_real(number);
}

static json_t *new_value(const mutation *self, json_t *old) {
    const bool keeps_type = random_below(self->source, 4) > 0;
    switch (keeps_type && json_is_number(old)   ? 0
            : keeps_type && json_is_string(old) ? 1
                                                : random_below(self->source, 10)) {
    case 0:
        return new_number(self, json_number_value(old));
    case 1:
        return json_string(any_word(self));
    case 2:
        return json_array();
    case 3:
        return json_object();
    case 4:
        return json_boolean(!json_is_true(old));
    case 5:
        return json_null();
    default:
        return json_deep_copy(any_slot(self).value);
    }
}

static void change_one_slot(const mutation *self) {
    const slot chosen = any_slot(self);
    const slot other = any_slot(self);
    const uint32_t action = random_below(self->source, 6);
    if (action < 3 && json_is_array(chosen.value)) {
        json_array_append_new(chosen.value, json_deep_copy(json_array_get(chosen.value, 0)));
    } else if (action < 2 && json_is_object(chosen.value) && other.key) {
        json_object_set_new(chosen.value, other.key, json_deep_copy(other.value));
    } else if (action < 5 && json_is_object(chosen.value)) {
        json_object_set_new(chosen.value, any_word(self), new_value(self, other.value));
    } else if (action == 5) {
        json_object_del(chosen.parent, chosen.key);
        json_array_remove(chosen.parent, chosen.index);
    } else if (chosen.key) {
        json_object_set_new(chosen.parent, chosen.key, new_value(self, chosen.value));
    } else {
        json_array_set_new(chosen.parent, chosen.index, new_value(self, chosen.value));
    }
}

size_t mutate_json(uint8_t *text, size_t size, size_t capacity, const char *words_path,
                   random_source *source) {
    static mutation self;
    json_t *document = random_below(source, 8) ? json_loadb((char *)text, size, 0, NULL) : NULL;
    if (!document) {
        return LLVMFuzzerMutate(text, size, capacity);
    }
    if (self.word_count == 0) {
        read_words(&self, words_path);
    }
    self.source = source;
    list_slots(&self, document);
    change_one_slot(&self);
    const size_t needed = json_dumpb(document, NULL, 0, JSON_COMPACT);
    size = needed <= capacity ? json_dumpb(document, (char *)text, capacity, JSON_COMPACT) : size;
    json_decref(document);
    return size;
}
