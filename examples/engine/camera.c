#include "camera.h"

static const float field_of_view = 0.6f;

camera camera_for(const crowd *people) {
    return (camera){.target = {{0, 0.45f * people->height, 0}},
                    .azimuth = 0.35f,
                    .elevation = 0.3f,
                    .distance = 1.6f + 1.1f * people->radius};
}

void camera_orbit(camera *self, float right, float down) {
    self->azimuth -= 3 * right;
    self->elevation = glm_clamp(self->elevation + 3 * down, 0.02f, 1.5f);
}

void camera_pan(camera *self, float right, float down) {
    const vec3s step = glms_vec3_scale((vec3s){{right, 0, down}}, -field_of_view * self->distance);
    self->target = glms_vec3_add(self->target, glms_vec3_rotate(step, self->azimuth, GLMS_YUP));
}

void camera_zoom(camera *self, float steps) {
    self->distance = glm_clamp(self->distance * powf(0.88f, steps), 0.2f, 1000);
}

viewpoint camera_viewpoint(const camera *self, float aspect, float crowd_radius) {
    const vec3s back = {{sinf(self->azimuth) * cosf(self->elevation), sinf(self->elevation),
                         cosf(self->azimuth) * cosf(self->elevation)}};
    const vec3s sun = glms_vec3_normalize((vec3s){{-0.5f, 0.8f, 0.55f}});
    viewpoint view = {.eye = glms_vec3_muladds(back, self->distance, self->target),
                      .haze_distance = 2 * (self->distance + crowd_radius)};
    const float far = 4 * view.haze_distance + glms_vec3_norm(self->target);
    const mat4s lens = glms_perspective(field_of_view, aspect, self->distance / 50, far);

    /* The shadow map covers the crowd, or only the part of it that is near. */
    const float reach = fminf(crowd_radius + 1, 3 * self->distance + 2);
    const vec3s middle = reach < crowd_radius + 1 ? self->target : glms_vec3_zero();
    view.sun_projection =
        glms_mat4_mul(glms_ortho(-reach, reach, -reach, reach, -2 * reach, 2 * reach),
                      glms_look(middle, glms_vec3_negate(sun), GLMS_YUP));
    view.shadow_texel = 2 * reach / SHADOW_MAP_SIZE;
    view.culling = (crowd_view){glms_mat4_mul(lens, glms_lookat(view.eye, self->target, GLMS_YUP)),
                                sun, 8 * view.shadow_texel};
    return view;
}
