/* Some exporters write the identity, or zeros, as the inverse bind of a joint that has no weight.
 */
#ifndef PLACEHOLDERS_H
#define PLACEHOLDERS_H

#include "scene/skin_survey.h"

/* Replaces each doubtful matrix that the nodes and the other joints speak against by the one that
 * they imply, and guesses again where it has before. `pose` is the file's own, which need not be
 * the bind pose. */
void mend_placeholders(const scene *model, const affine *pose, surveyed_skin *subject);

#endif
