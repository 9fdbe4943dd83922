/* Surface distance from seeded random sources, against CGAL's exact distances. */
#ifndef BENCH_DISTANCE_ERRORS_H
#define BENCH_DISTANCE_ERRORS_H

#include "benchmarks.h"

bool measure_distance_errors(const arguments *line, scene *model, failure *why);

/* CGAL needs one connected piece, with no split vertices. */
bool cgal_can_take(const primitive *shape, const deform_surface *surface);

#endif
