/* What info does with a .deform file. */
#ifndef CLI_COOKED_INFO_H
#define CLI_COOKED_INFO_H

#include "scene/cooked.h"

/* By its extension or, where that is not a model's, by its first bytes. */
bool is_cooked(const char *path);

/* Loads and drops each record that is a skin or a warp clip; the others need their model. */
bool check_loading(const cooked_file *file, deform_backend backend, failure *why);

bool print_cooked(const char *path, deform_backend backend, failure *why);

#endif
