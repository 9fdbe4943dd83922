#include "scene/animation.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

size_t key_at_or_before(const float *times, size_t count, double time) {
    /* Exporters mostly space their keys evenly, and then there is no need to search. */
    const double share = count > 1 ? (time - times[0]) / ((double)times[count - 1] - times[0]) : 1;
    const size_t guess = share >= 0 && share < 1 ? (size_t)(share * (double)(count - 1)) : count;
    if (guess + 1 < count && times[guess] <= time && time < times[guess + 1]) {
        return guess;
    }
    size_t low = 0;
    size_t high = count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(times[middle] <= time ? &low : &high) = middle;
    }
    return low;
}

static double quaternion_dot(const float *a, const float *b) {
    return (double)a[0] * b[0] + (double)a[1] * b[1] + (double)a[2] * b[2] + (double)a[3] * b[3];
}

/* The short way round, between keys of any length. cglm's slerp fails on nearly opposite signs.
 * Each share, sin(t angle) / sin(angle), is a series in the cosine less 1 (Eberly 2011), of which
 * neighbouring keys need two or three terms. */
static void slerp(const float *a, const float *b, double t, float *result) {
    const double per_length_a = 1 / sqrt(quaternion_dot(a, a));
    const double per_length_b = 1 / sqrt(quaternion_dot(b, b));
    const double cosine = quaternion_dot(a, b) * per_length_a * per_length_b;
    double term_a = 1 - t;
    double term_b = t;
    double share_a = term_a;
    double share_b = term_b;
    for (int i = 1; fabs(term_a) + fabs(term_b) > 1e-9; i++) {
        const double factor = (fabs(cosine) - 1) / (i * (2 * i + 1));
        term_a *= ((1 - t) * (1 - t) - i * i) * factor;
        term_b *= (t * t - i * i) * factor;
        share_a += term_a;
        share_b += term_b;
    }
    share_a *= per_length_a;
    share_b *= copysign(per_length_b, cosine);
    for (int k = 0; k < 4; k++) {
        result[k] = (float)(share_a * a[k] + share_b * b[k]);
    }
}

void sample_channel(const channel *track, double time, float *value) {
    const size_t width = track->width;
    const bool cubic = track->interpolation == INTERPOLATE_CUBIC;
    /* Keys are floats: a time that rounds to one is on it, or a step would come a frame late. */
    const size_t key =
        key_at_or_before(track->times, track->key_count, fabs(time) < 1e30 ? (float)time : time);
    const float *from = track->values + (cubic ? 3 * key + 1 : key) * width;
    if (key + 1 == track->key_count || time <= track->times[key] ||
        track->interpolation == INTERPOLATE_STEP) {
        memcpy(value, from, width * sizeof *value);
        return;
    }
    const double span = (double)track->times[key + 1] - track->times[key];
    const double t = (time - track->times[key]) / span;
    if (!cubic && track->path == PATH_ROTATION) {
        slerp(from, from + width, t, value);
        return;
    }
    for (size_t k = 0; k < width; k++) {
        if (cubic) {
            const double tangents = (1 - t) * from[width + k] - t * from[2 * width + k];
            const double step = t * t * (3 - 2 * t);
            value[k] = (float)((1 - step) * from[k] + step * from[3 * width + k] +
                               span * t * (1 - t) * tangents);
        } else {
            value[k] = (float)((1 - t) * from[k] + t * from[width + k]);
        }
    }
}

static bool take_clip(const clip *motion, const clip **found, failure *why) {
    *found = motion;
    return !motion->problem || FAIL(why, "the clip cannot be played: %s", motion->problem);
}

bool find_clip(const scene *model, const char *name_or_index, const clip **found, failure *why) {
    long long index = 0;
    if (parse_integer(name_or_index, &index) && index >= 0 && index < model->clip_count) {
        return take_clip(&model->clips[index], found, why);
    }
    for (uint32_t i = 0; i < model->clip_count; i++) {
        if (strcmp(model->clips[i].name, name_or_index) == 0) {
            return take_clip(&model->clips[i], found, why);
        }
    }
    if (model->clip_count == 0) {
        return FAIL(why, "no clip '%s': the file has no clips", name_or_index);
    }
    return FAIL(why, "no clip '%s': the file has clips 0 to %u, which 'deform info' lists",
                name_or_index, model->clip_count - 1);
}
