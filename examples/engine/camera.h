/* A camera that orbits a point, and the sun that follows it. */
#ifndef ENGINE_CAMERA_H
#define ENGINE_CAMERA_H

#include "crowd/crowd.h"

enum { SHADOW_MAP_SIZE = 2048 };

typedef struct camera {
    vec3s target;
    float azimuth, elevation; /* Radians; 0, 0 looks from +Z. */
    float distance;
} camera;

/* Everything that culling and drawing need to know of the camera. */
typedef struct viewpoint {
    crowd_view culling;
    mat4s sun_projection;
    vec3s eye;
    float haze_distance;
    float shadow_texel; /* Its width in the world. */
} viewpoint;

camera camera_for(const crowd *people);

/* Motions are in window heights. The camera stays above the floor. */
void camera_orbit(camera *self, float right, float down);
void camera_pan(camera *self, float right, float down);
void camera_zoom(camera *self, float steps);

viewpoint camera_viewpoint(const camera *self, float aspect, float crowd_radius);

#endif
