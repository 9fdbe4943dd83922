/* Telling the user what 'bind' decided. */
#ifndef CLI_BIND_REPORT_H
#define CLI_BIND_REPORT_H

#include "scene/rebind.h"

void print_bind_report(const scene *model, const rebind_report *report);

#endif
