/* The statements of an OBJ or MTL file, cut out of its text in place. */
#ifndef OBJ_LINES_H
#define OBJ_LINES_H

#include <stdbool.h>
#include <stddef.h>

typedef struct obj_lines {
    char *next;    /* The text still to come. */
    char *rest;    /* What is left of the current statement. */
    size_t number; /* The line it starts on, from 1. */
    size_t lines_ended;
} obj_lines;

/* Moves to the next statement, joining continued lines and dropping comments. */
bool obj_next_line(obj_lines *lines);

/* The statement's next word, or NULL. */
char *obj_next_word(obj_lines *lines);

/* All that is left of the statement, trimmed: a name, which may hold spaces. */
char *obj_rest_of_line(obj_lines *lines);

#endif
