#include "graphics/renderer.h"

#include "base/vectors.h"
#include "render/heat_map.h"

bool renderer_create(renderer *self, const character *actor, failure *why) {
    *self = (renderer){.no_attributes = gl_vertex_array()};
    for (int kind = 0; kind < PROGRAM_COUNT; kind++) {
        if (!gl_program(program_sources[kind], &self->programs[kind], why)) {
            return false;
        }
    }
    self->meshes = upload_meshes(actor, &self->memory);

    gl.ActiveTexture(GL_TEXTURE0 + SHADOW_UNIT);
    self->shadow_map =
        gl_texture(&(image){SHADOW_MAP_SIZE, SHADOW_MAP_SIZE, NULL}, GL_DEPTH_COMPONENT24);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    gl.ActiveTexture(GL_TEXTURE0 + BASE_UNIT);
    gl.GenFramebuffers(1, &self->shadow_target);
    gl.BindFramebuffer(GL_FRAMEBUFFER, self->shadow_target);
    gl.FramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, self->shadow_map,
                            0);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
    return true;
}

void renderer_release(renderer *self) {
    arena_release(&self->memory);
    *self = (renderer){0};
}

static void set_matrix(GLint location, mat4s value) {
    gl.UniformMatrix4fv(location, 1, GL_FALSE, value.raw[0]);
}

/* Sets the uniforms that hold for a whole pass. OpenGL ignores those that a program lacks. */
static GLuint use_program(const renderer *self, program_kind kind, const render_job *job) {
    const GLuint program = kind == PROGRAM_SURFACE && job->warps && job->warps->program
                               ? job->warps->program
                               : self->programs[kind];
    const viewpoint *view = job->view;
    gl.UseProgram(program);
    set_matrix(gl.GetUniformLocation(program, "view_projection"),
               kind == PROGRAM_SHADOW ? view->sun_projection : view->culling.view_projection);
    set_matrix(gl.GetUniformLocation(program, "sun_projection"), view->sun_projection);
    gl.Uniform3fv(gl.GetUniformLocation(program, "eye"), 1, view->eye.raw);
    gl.Uniform3fv(gl.GetUniformLocation(program, "toward_sun"), 1, view->culling.toward_sun.raw);
    gl.Uniform1f(gl.GetUniformLocation(program, "haze_distance"), view->haze_distance);
    gl.Uniform1f(gl.GetUniformLocation(program, "shadow_texel"), view->shadow_texel);
    gl.Uniform1i(gl.GetUniformLocation(program, "shows_weights"), job->shows_weights);
    gl.Uniform1i(gl.GetUniformLocation(program, "warps"), job->plays_warps);
    gl.Uniform1f(gl.GetUniformLocation(program, "spot_radius"), job->shows_spots ? SPOT_RADIUS : 0);
    gl.Uniform1i(gl.GetUniformLocation(program, "base_texture"), BASE_UNIT);
    gl.Uniform1i(gl.GetUniformLocation(program, "shadow_map"), SHADOW_UNIT);
    return program;
}

static vec4s instance_color(const section *item, uint32_t index) {
    const vec3s tint = item->is_plain ? glms_vec3_lerp(distinct_color(index), GLMS_VEC3_ONE, 0.12f)
                                      : GLMS_VEC3_ONE;
    return glms_vec4(glms_vec3_mul(vector_at(item->look.color, 0), tint), item->look.color[3]);
}

/* Corrected UVs take the place of the mesh's own. */
static void point_to_uvs(const section *item, size_t slot, const render_job *job) {
    const warp_buffers *warps = job->plays_warps ? job->warps : NULL;
    const size_t first =
        warps ? first_warped_uv(warps, slot) + warps->baked->first_vertices[item->part] : 0;
    if (item->uv_buffer) {
        gl.BindBuffer(GL_ARRAY_BUFFER, warps ? warps->uv_buffer : item->uv_buffer);
        gl.VertexAttribPointer(AT_UV, 2, GL_FLOAT, GL_FALSE, 0,
                               gl_offset(2 * sizeof(float) * first));
    }
}

static void draw_section(GLuint program, const section *item, float alpha_cutoff,
                         const render_job *job) {
    const crowd *people = job->people;
    const GLint placement = gl.GetUniformLocation(program, "placement");
    const GLint color = gl.GetUniformLocation(program, "base_color");
    gl.Uniform1f(gl.GetUniformLocation(program, "alpha_cutoff"), alpha_cutoff);
    gl.UniformMatrix2x3fv(gl.GetUniformLocation(program, "uv_transform"), 1, GL_FALSE,
                          item->look.uv_transform[0]);
    const GLint frame = gl.GetUniformLocation(program, "warp_frame");
    const GLint first_uv = gl.GetUniformLocation(program, "first_uv");
    const bool is_warped = job->warps && program == job->warps->program;
    if (is_warped) {
        bind_warps(job->warps);
        gl.Uniform1i(
            gl.GetUniformLocation(program, "first_triangle"),
            (GLint)(job->warps->baked->first_triangles[item->part] + item->first_triangle));
    }
    bind_section(item);
    for (size_t slot = 0; slot < people->visible_count; slot++) {
        const instance *person = &people->instances[people->visible[slot]];
        const vec4s tinted = instance_color(item, people->visible[slot]);
        const size_t start =
            sizeof(crowd_vertex) * (slot * people->slot_size + people->first_vertices[item->part]);
        point_to_uvs(item, slot, job);
        gl.BindBuffer(GL_ARRAY_BUFFER, job->vertices);
        gl.VertexAttribPointer(AT_POSITION, 3, GL_FLOAT, GL_FALSE, sizeof(crowd_vertex),
                               gl_offset(start + offsetof(crowd_vertex, position)));
        gl.VertexAttribPointer(AT_NORMAL, 3, GL_FLOAT, GL_FALSE, sizeof(crowd_vertex),
                               gl_offset(start + offsetof(crowd_vertex, normal)));
        set_matrix(placement, person->placement);
        gl.Uniform4fv(color, 1, tinted.raw);
        gl.Uniform1f(frame, is_warped ? warp_frame(job->warps->baked, person) : 0);
        gl.Uniform1i(first_uv, is_warped ? (GLint)first_warped_uv(job->warps, slot) : 0);
        glFrontFace(person->pose.parts[item->part].mirrored ? GL_CW : GL_CCW);
        glDrawElements(GL_TRIANGLES, 3 * (GLsizei)item->triangle_count, GL_UNSIGNED_INT,
                       gl_offset(3 * sizeof(uint32_t) * item->first_triangle));
    }
}

/* Draws the sections of one alpha mode, with any program that takes the mesh's attributes. */
static void draw_crowd(const renderer *self, program_kind kind, alpha_mode mode,
                       const render_job *job) {
    const GLuint program = use_program(self, kind, job);
    for (size_t i = 0; i < self->meshes.section_count; i++) {
        const section *item = &self->meshes.sections[i];
        const float cutoffs[] = {-1, item->look.alpha_cutoff,
                                 kind == PROGRAM_SHADOW ? 0.5f : 0.02f};
        if (item->look.alpha == mode) {
            draw_section(program, item, cutoffs[mode], job);
        }
    }
}

static void draw_bounds(const renderer *self, const render_job *job) {
    const GLint placement = gl.GetUniformLocation(use_program(self, PROGRAM_BOX, job), "placement");
    gl.BindVertexArray(self->no_attributes);
    for (uint32_t slot = 0; slot < job->people->visible_count; slot++) {
        const instance *person = &job->people->instances[job->people->visible[slot]];
        const vec3s corner = vector_at(person->bounds.min, 0);
        set_matrix(placement, glms_scale(glms_translate(person->placement, corner),
                                         glms_vec3_sub(vector_at(person->bounds.max, 0), corner)));
        glDrawArrays(GL_LINES, 0, 24);
    }
}

static void begin_pass(GLuint target, int width, int height) {
    gl.BindFramebuffer(GL_FRAMEBUFFER, target);
    glViewport(0, 0, width, height);
    glDisable(GL_BLEND);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_LEQUAL);
    glClear(GL_DEPTH_BUFFER_BIT);
}

void render(const renderer *self, const render_job *job) {
    if (job->warps && job->plays_warps) {
        stream_warped_uvs(job->warps, job->people);
    }
    begin_pass(self->shadow_target, SHADOW_MAP_SIZE, SHADOW_MAP_SIZE);
    for (int mode = ALPHA_OPAQUE; mode <= ALPHA_BLEND; mode++) {
        draw_crowd(self, PROGRAM_SHADOW, (alpha_mode)mode, job);
    }

    begin_pass(0, job->width, job->height);
    use_program(self, PROGRAM_BACKDROP, job);
    gl.BindVertexArray(self->no_attributes);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    draw_crowd(self, PROGRAM_SURFACE, ALPHA_OPAQUE, job);
    draw_crowd(self, PROGRAM_SURFACE, ALPHA_MASK, job);
    if (job->shows_bounds) {
        draw_bounds(self, job);
    }
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    draw_crowd(self, PROGRAM_SURFACE, ALPHA_BLEND, job);
}
