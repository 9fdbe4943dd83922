/* Command lines, described by tables that also make the help. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "base/arena.h"
#include "base/patterns.h"

#include <stddef.h>
#include <stdint.h>

typedef struct option {
    const char *name;
    const char *value_name; /* NULL for a switch. */
    const char *help;
    bool repeats;
} option;

enum { MAX_GIVEN_OPTIONS = 256 };

typedef struct given_option {
    const char *name;
    const char *value;
} given_option;

typedef struct arguments {
    const char *file;
    const char *leading_file; /* The first of two. */
    bool wants_help;
    size_t count;
    given_option given[MAX_GIVEN_OPTIONS]; /* In the order typed. */
} arguments;

typedef struct command {
    const char *name;
    const char *usage;
    const char *summary;
    const option *const *option_groups; /* Each group, and the list, ends with a NULL. */
    bool (*run)(const arguments *line, failure *why);
    enum { READS_ONE_FILE, READS_NO_FILE, READS_TWO_FILES } files;
} command;

/* Runs one of the NULL-terminated `commands`. Returns the exit status: 0, 1 when the command
 * failed, or 2 when the line could not be parsed. */
int run_command_line(const char *program, const char *about, const command *const *commands,
                     int argc, char **argv);

/* The option's value, "" for a switch, or NULL when it was not given. */
const char *option_text(const arguments *line, const char *name);

/* All values of an option that repeats. */
pattern_list option_patterns(const arguments *line, const char *name, arena *memory);

/* Fails with "--NAME `reason`" if any option of the group was given. */
bool refuse_options(const arguments *line, const option *group, const char *reason, failure *why);

/* These leave `value` alone when the option was not given. */
bool option_number(const arguments *line, const char *name, double low, double high, double *value,
                   failure *why);
bool option_count(const arguments *line, const char *name, uint32_t low, uint32_t high,
                  uint32_t *value, failure *why);

/* `value` is the position among the NULL-terminated `choices`. */
bool option_choice(const arguments *line, const char *name, const char *const *choices,
                   unsigned *value, failure *why);

/* Parses exactly `count` numbers parted by `separator`. */
bool parse_numbers(const char *text, char separator, double *values, size_t count);

#endif
