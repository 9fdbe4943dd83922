/* OpenSubdiv's limit surface, as weights on a cage with U32 indices and explicit face sizes. */
#ifndef OPENSUBDIV_PEER_H
#define OPENSUBDIV_PEER_H

#include <deform/subdivision.h>

#ifdef __cplusplus
extern "C" {
#endif

/* On a Loop border with more than three faces its normal changes from level to level. */
typedef enum peer_tangents { PEER_DERIVATIVES, PEER_IN_PLANE, PEER_APPROXIMATE } peer_tangents;

/* Three rows over the cage's vertices: for the position and for two tangents. */
typedef void peer_visitor(void *context, const double *weights, peer_tangents kind);

/* Visits each point of the refined mesh, and returns how many there are. */
uint32_t peer_visit_points(const deform_subdivision_desc *desc, peer_visitor *visit, void *context);

/* Writes a row of Catmull-Clark weights for each face, at a place inside it that varies by face. */
void peer_sample_faces(const deform_mesh *cage, double *weights);

#ifdef __cplusplus
}
#endif

#endif
