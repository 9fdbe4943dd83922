/* Options that several commands take. */
#ifndef CLI_SHARED_OPTIONS_H
#define CLI_SHARED_OPTIONS_H

#include "formats/read.h"
#include "options.h"
#include "render/picture.h"

extern const option input_options[];
extern const option backend_options[];
extern const option moment_options[];
extern const option metric_options[];
extern const option camera_options[];
extern const option texture_options[];

/* A file to read as `input_options` ask. */
scene_source input_source(const arguments *line, const char *path);

/* Reads the command's file and hands it to `action`. */
typedef bool (*scene_action)(const arguments *line, scene *model, failure *why);
bool with_input(const arguments *line, scene_action action, failure *why);
bool with_unweighted_input(const arguments *line, scene_action action, failure *why);

/* Without weights, and content with meshes that the scene does not show. */
bool with_input_to_bind(const arguments *line, scene_action action, failure *why);

bool read_backend(const arguments *line, deform_backend *backend, failure *why);

bool read_metric(const arguments *line, deform_metric *metric, failure *why);

/* A clip, or NULL for the file's own pose, and a time in it. */
typedef struct moment {
    const clip *motion;
    double time;
} moment;

bool read_moment(const arguments *line, const scene *model, moment *when, failure *why);

/* Fills in size and view. */
bool read_camera_options(const arguments *line, arena *memory, picture *description, failure *why);

/* Those, and materials and textures; --texture changes the scene's materials. */
bool read_picture_options(const arguments *line, scene *model, picture *description, failure *why);

/* Finds -o's extension among the NULL-terminated `extensions`, and refuses to replace the input. */
bool read_output_format(const arguments *line, const char *const *extensions, unsigned *format,
                        failure *why);

/* Fails if `output` is a file that the command line or the model names. For numbered frames. */
bool spares_inputs(const arguments *line, const scene *model, const char *output, failure *why);

#endif
