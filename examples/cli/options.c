#include "options.h"

#include "base/text.h"

#include <deform/core.h>

#include <stdio.h>
#include <string.h>

const char *option_text(const arguments *line, const char *name) {
    for (size_t i = 0; i < line->count; i++) {
        if (strcmp(line->given[i].name, name) == 0) {
            return line->given[i].value;
        }
    }
    return NULL;
}

pattern_list option_patterns(const arguments *line, const char *name, arena *memory) {
    const char **values = NEW(memory, const char *, line->count);
    size_t count = 0;
    for (size_t i = 0; i < line->count; i++) {
        if (strcmp(line->given[i].name, name) == 0) {
            values[count++] = line->given[i].value;
        }
    }
    return (pattern_list){count, values, name};
}

bool refuse_options(const arguments *line, const option *group, const char *reason, failure *why) {
    for (const option *item = group; item->name; item++) {
        if (option_text(line, item->name)) {
            return FAIL(why, "%s %s", item->name, reason);
        }
    }
    return true;
}

bool option_number(const arguments *line, const char *name, double low, double high, double *value,
                   failure *why) {
    const char *text = option_text(line, name);
    return !text || (parse_number(text, value) && *value >= low && *value <= high) ||
           FAIL(why, "%s: '%s' is not a number from %g to %g", name, text, low, high);
}

bool option_count(const arguments *line, const char *name, uint32_t low, uint32_t high,
                  uint32_t *value, failure *why) {
    const char *text = option_text(line, name);
    long long number = *value;
    if (text && !(parse_integer(text, &number) && number >= low && number <= high)) {
        return FAIL(why, "%s: '%s' is not a whole number from %u to %u", name, text, low, high);
    }
    *value = (uint32_t)number;
    return true;
}

bool option_choice(const arguments *line, const char *name, const char *const *choices,
                   unsigned *value, failure *why) {
    const char *text = option_text(line, name);
    if (!text) {
        return true;
    }
    failure listed;
    describe_failure(&listed, "%s: '%s' is not one of", name, text);
    for (unsigned i = 0; choices[i]; i++) {
        if (strcmp(text, choices[i]) == 0) {
            *value = i;
            return true;
        }
        describe_failure(&listed, "%s%s %s", listed.message, i ? "," : "", choices[i]);
    }
    return FAIL(why, "%s", listed.message);
}

bool parse_numbers(const char *text, char separator, double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *end = strchr(text, i + 1 < count ? separator : 0);
        char number[64];
        if (!end || end - text >= (ptrdiff_t)sizeof number) {
            return false;
        }
        snprintf(number, sizeof number, "%.*s", (int)(end - text), text);
        if (!parse_number(number, &values[i])) {
            return false;
        }
        text = end + 1;
    }
    return true;
}

static const option *find_option(const command *action, const char *word, size_t length) {
    if (length == 8 && strncmp(word, "--output", length) == 0) {
        word = "-o";
        length = 2;
    }
    for (const option *const *group = action->option_groups; *group; group++) {
        for (const option *item = *group; item->name; item++) {
            if (strlen(item->name) == length && strncmp(item->name, word, length) == 0) {
                return item;
            }
        }
    }
    return NULL;
}

/* Takes "--name", "--name value" or "--name=value", and moves `words` past the value. */
static bool parse_option(const command *action, char ***words, arguments *line, failure *why) {
    const char *word = **words;
    const size_t length = strcspn(word, "=");
    const option *item = find_option(action, word, length);
    if (!item) {
        return FAIL(why, "unknown option %.*s", (int)length, word);
    }
    if (!item->value_name && word[length]) {
        return FAIL(why, "%s takes no value", item->name);
    }
    const char *value = !item->value_name ? "" : word[length] ? word + length + 1 : *++*words;
    if (!value) {
        return FAIL(why, "%s needs a value: %s", item->name, item->value_name);
    }
    if (!item->repeats && option_text(line, item->name)) {
        return FAIL(why, "%s is given twice", item->name);
    }
    if (line->count == MAX_GIVEN_OPTIONS) {
        return FAIL(why, "more than %d options", MAX_GIVEN_OPTIONS);
    }
    line->given[line->count++] = (given_option){item->name, value};
    return true;
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static bool parse_arguments(const command *action, char **words, arguments *line, failure *why) {
    for (bool options_ended = false; *words; words++) {
        if (options_ended || (*words)[0] != '-') {
            if (action->files == READS_TWO_FILES && !line->leading_file) {
                line->leading_file = *words;
                continue;
            }
            if (line->file || action->files == READS_NO_FILE) {
                return FAIL(why, "unexpected argument '%s'", *words);
            }
            line->file = *words;
        } else if (strcmp(*words, "--") == 0) {
            options_ended = true;
        } else if (is_help(*words)) {
            line->wants_help = true;
            return true;
        } else if (!parse_option(action, &words, line, why)) {
            return false;
        }
    }
    if (!line->file && action->files != READS_NO_FILE) {
        return FAIL(why, "%s",
                    line->leading_file ? "the second file is missing" : "no file is given");
    }
    return !find_option(action, "-o", 2) || option_text(line, "-o") ||
           FAIL(why, "-o OUT is missing");
}

static void print_command_help(const char *program, const command *action) {
    printf("Usage: %s %s %s\n\n%s\n\nOptions:\n", program, action->name, action->usage,
           action->summary);
    for (const option *const *group = action->option_groups; *group; group++) {
        for (const option *item = *group; item->name; item++) {
            printf("  %s %-*s %s\n", item->name, 25 - (int)strlen(item->name),
                   item->value_name ? item->value_name : "", item->help);
        }
    }
}

static void print_help(FILE *stream, const char *program, const char *about,
                       const command *const *commands) {
    fprintf(stream, "%s\n\n", about);
    for (; *commands; commands++) {
        fprintf(stream, "  %s %s %s\n      %s\n", program, (*commands)->name, (*commands)->usage,
                (*commands)->summary);
    }
    fprintf(stream,
            "\n'%s COMMAND --help' lists a command's options; '%s --version' gives the version.\n",
            program, program);
}

static int run_command(const char *program, const command *action, char **words) {
    arguments line = {0};
    failure why;
    if (!parse_arguments(action, words, &line, &why)) {
        fprintf(stderr, "%s: %s\nUsage: %s %s %s\n", program, why.message, program, action->name,
                action->usage);
        return 2;
    }
    if (line.wants_help) {
        print_command_help(program, action);
    } else if (!action->run(&line, &why) ||
               (fflush(stdout) != 0 && !FAIL(&why, "cannot write to standard output"))) {
        fprintf(stderr, "%s: %s\n", program, why.message);
        return 1;
    }
    return 0;
}

int run_command_line(const char *program, const char *about, const command *const *commands,
                     int argc, char **argv) {
    if (argc < 2 || is_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_help(argc < 2 ? stderr : stdout, program, about, commands);
        return argc < 2 ? 2 : 0;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("%s %s\n", program, deform_version_string());
        return 0;
    }
    for (; *commands; commands++) {
        if (strcmp(argv[1], (*commands)->name) == 0) {
            return run_command(program, *commands, argv + 2);
        }
    }
    fprintf(stderr, "%s: unknown command '%s'; '%s --help' lists them\n", program, argv[1],
            program);
    return 2;
}
