#include "graphics/gpu_skinning.h"

#include "graphics/shaders.h"

enum { IN_POSITION, IN_NORMAL, IN_JOINTS, IN_MORE_JOINTS, IN_WEIGHTS, IN_MORE_WEIGHTS };

typedef struct gpu_part {
    GLuint vertex_array;
    GLuint rest; /* Positions, then normals, in the part's own space. Morphs write over it. */
} gpu_part;

typedef struct gpu_bones {
    uint32_t joints[GPU_INFLUENCES];
    float weights[GPU_INFLUENCES];
} gpu_bones;

/* clang-format off */
static const char skinning_head[] =
    "uniform samplerBuffer texels;\n"
    "vec4 deform_texel(int index) { return texelFetch(texels, index); }\n";

/* A part that has no skin is a linear figure of one joint, whatever the crowd's method. */
static const char skinning_main[] =
    "layout(location = 0) in vec3 position;\n"
    "layout(location = 1) in vec3 normal;\n"
    "layout(location = 2) in ivec4 joints;\n"
    "layout(location = 3) in ivec4 more_joints;\n"
    "layout(location = 4) in vec4 weights;\n"
    "layout(location = 5) in vec4 more_weights;\n"
    "uniform mat4 placement;\n"
    "uniform bool is_rigid;\n"
    "out vec3 posed_position, posed_normal;\n"
    "void main() {\n"
    "    deform_motion placed = deform_motion(placement[0].xyz, placement[1].xyz,\n"
    "                                         placement[2].xyz, placement[3].xyz);\n"
    "    deform_bones bones = deform_eight(joints, weights, more_joints, more_weights);\n"
    "    deform_motion motion = is_rigid ? deform_linear(0, bones) : SKIN(bones);\n"
    "    posed_position = deform_position(motion, deform_position(placed, position));\n"
    "    posed_normal = deform_normal(motion, deform_normal(placed, normal));\n"
    "}\n";
/* clang-format on */

static bool build_program(deform_figure_method method, arena *scratch, GLuint *program,
                          failure *why) {
    static const char *const calls[] = {"deform_linear(0, b)", "deform_dqs(0, b, 0.0)",
                                        "deform_linear(0, b)", "deform_mos(0, b)"};
    const bool turns = method == DEFORM_FIGURE_DQS || method == DEFORM_FIGURE_MOS;
    const char *own = turns ? deform_shader_source(method, DEFORM_SHADER_GLSL) : "";
    if (!own) {
        return FAIL(why, "this build has no MOS");
    }
    const char *vertex =
        arena_format(scratch, "%s%s%s#define SKIN(b) %s\n%s", skinning_head,
                     deform_shader_source(DEFORM_FIGURE_LINEAR, DEFORM_SHADER_GLSL), own,
                     calls[method], skinning_main);
    if (!gl_program((program_source){.shared = "", .vertex = vertex, .fragment = "void main() {}"},
                    program, why)) {
        return false;
    }
    /* The choice of outputs takes effect at the next link. */
    gl.TransformFeedbackVaryings(*program, 2, (const char *[]){"posed_position", "posed_normal"},
                                 GL_INTERLEAVED_ATTRIBS);
    gl.LinkProgram(*program);
    return true;
}

static bool upload_gpu_part(const character *actor, const part *piece, arena *scratch,
                            gpu_part *result, failure *why) {
    const size_t count = piece->shape->vertex_count;
    gpu_bones *bones = NEW(scratch, gpu_bones, count);
    const deform_shader_vertices_job job = {.size = sizeof job,
                                            .per_vertex = GPU_INFLUENCES,
                                            .joints = {bones->joints, sizeof *bones},
                                            .weights = {bones->weights, sizeof *bones}};
    deform_error error;
    if (deform_figure_shader_vertices(actor->groups[piece->group].figure, piece->slot, &job,
                                      &error)) {
        return FAIL(why, "nodes[%u]: %s", piece->node, error.message);
    }
    result->vertex_array = gl_vertex_array();
    gl_buffer(GL_ARRAY_BUFFER, bones, count * sizeof *bones, GL_STATIC_DRAW);
    for (GLuint half = 0; half < 2; half++) {
        const size_t offset = sizeof(float[4]) * half;
        gl.VertexAttribIPointer(IN_JOINTS + half, 4, GL_INT, sizeof *bones, gl_offset(offset));
        gl.VertexAttribPointer(IN_WEIGHTS + half, 4, GL_FLOAT, GL_FALSE, sizeof *bones,
                               gl_offset(offsetof(gpu_bones, weights) + offset));
    }
    const size_t bytes = sizeof(float[3]) * count;
    byte_buffer rest = {.memory = scratch};
    buffer_append(&rest, piece->shape->positions, bytes);
    buffer_append(&rest, piece->shape->normals, bytes);
    result->rest = gl_buffer(GL_ARRAY_BUFFER, rest.data, rest.size, GL_STATIC_DRAW);
    gl.VertexAttribPointer(IN_POSITION, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    gl.VertexAttribPointer(IN_NORMAL, 3, GL_FLOAT, GL_FALSE, 0, gl_offset(bytes));
    for (GLuint location = 0; location <= IN_MORE_WEIGHTS; location++) {
        gl.EnableVertexAttribArray(location);
    }
    return true;
}

bool gpu_skinner_create(gpu_skinner *self, crowd *people, failure *why) {
    const character *actor = &people->shared;
    gpu_skinner made = {.parts = NEW(&people->memory, gpu_part, actor->part_count)};
    arena scratch = {0};
    size_t most_texels = 0;
    size_t most_morphed = 0;
    GLint limit = 0;
    glGetIntegerv(GL_MAX_TEXTURE_BUFFER_SIZE, &limit);
    bool is_ready = build_program(people->options.method, &scratch, &made.program, why);
    for (uint32_t p = 0; is_ready && p < actor->part_count; p++) {
        const part *piece = &actor->parts[p];
        const size_t texel_count = deform_figure_texel_count(actor->groups[piece->group].figure);
        most_texels = SDL_max(most_texels, texel_count);
        most_morphed = SDL_max(most_morphed, piece->morph ? piece->shape->vertex_count : 0);
        is_ready = texel_count <= (size_t)limit
                       ? upload_gpu_part(actor, piece, &scratch, &made.parts[p], why)
                       : FAIL(why, "%zu texels are past this driver's limit of %d in a buffer",
                              texel_count, limit);
    }
    arena_release(&scratch);
    if (!is_ready) {
        return false;
    }
    made.texels = NEW(&people->memory, float, 4 * most_texels);
    made.morphed = NEW(&people->memory, float, 6 * most_morphed);
    made.texel_buffer = gl_buffer(GL_TEXTURE_BUFFER, NULL, sizeof(float[4]), GL_STREAM_DRAW);
    glGenTextures(1, &made.texel_texture);
    glBindTexture(GL_TEXTURE_BUFFER, made.texel_texture);
    gl.TexBuffer(GL_TEXTURE_BUFFER, GL_RGBA32F, made.texel_buffer);
    *self = made;
    return gl_check("loading the skinning shader", why);
}

static deform_status upload_texels(const gpu_skinner *self, const part_group *group,
                                   deform_error *error) {
    const deform_shader_texels_job job = {sizeof job, group->frames, self->texels};
    const deform_status status = deform_figure_shader_texels(group->figure, &job, error);
    gl.BufferData(GL_TEXTURE_BUFFER,
                  (GLsizeiptr)(sizeof(float[4]) * deform_figure_texel_count(group->figure)),
                  self->texels, GL_STREAM_DRAW);
    return status;
}

static deform_status upload_morphed(const gpu_skinner *self, const character *pose, uint32_t index,
                                    deform_error *error) {
    const part *piece = &pose->parts[index];
    const size_t count = piece->shape->vertex_count;
    const deform_morph_job job = {
        .size = sizeof job,
        .weights = pose->weights[piece->node],
        .output = {.positions.data = self->morphed, .normals.data = self->morphed + 3 * count}};
    const deform_status status = deform_morph_evaluate(piece->morph, &job, error);
    gl.BindBuffer(GL_ARRAY_BUFFER, self->parts[index].rest);
    gl.BufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(sizeof(float[6]) * count), self->morphed,
                  GL_STREAM_DRAW);
    return status;
}

static void capture_part(const gpu_skinner *self, const character *pose, uint32_t index,
                         GLuint slots, size_t first_vertex) {
    const part *piece = &pose->parts[index];
    const size_t count = piece->shape->vertex_count;
    const mat4s identity = GLMS_MAT4_IDENTITY_INIT;
    gl.UniformMatrix4fv(gl.GetUniformLocation(self->program, "placement"), 1, GL_FALSE,
                        piece->fit && piece->fit->placement ? piece->fit->placement
                                                            : identity.raw[0]);
    gl.Uniform1i(gl.GetUniformLocation(self->program, "is_rigid"), !piece->fit);
    gl.BindVertexArray(self->parts[index].vertex_array);
    gl.BindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, slots,
                       (GLintptr)(sizeof(crowd_vertex) * first_vertex),
                       (GLsizeiptr)(sizeof(crowd_vertex) * count));
    gl.BeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, (GLsizei)count);
    gl.EndTransformFeedback();
}

static bool skin_slot(const gpu_skinner *self, const crowd *people, size_t slot, GLuint slots,
                      failure *why) {
    const character *pose = &people->instances[people->visible[slot]].pose;
    for (const part_group *group = pose->groups; group < pose->groups + pose->group_count;
         group++) {
        for (uint32_t i = 0; i < group->part_count; i++) {
            const uint32_t index = group->parts[i];
            deform_error error;
            if ((i == 0 && upload_texels(self, group, &error)) ||
                (pose->parts[index].morph && upload_morphed(self, pose, index, &error))) {
                return FAIL(why, "nodes[%u]: %s", pose->parts[index].node, error.message);
            }
            capture_part(self, pose, index, slots,
                         slot * people->slot_size + people->first_vertices[index]);
        }
    }
    return true;
}

bool gpu_skin(const gpu_skinner *self, const crowd *people, GLuint slots, failure *why) {
    gl.UseProgram(self->program);
    gl.Uniform1i(gl.GetUniformLocation(self->program, "texels"), BASE_UNIT);
    glBindTexture(GL_TEXTURE_BUFFER, self->texel_texture);
    gl.BindBuffer(GL_TEXTURE_BUFFER, self->texel_buffer);
    glEnable(GL_RASTERIZER_DISCARD);
    bool is_skinned = true;
    for (size_t slot = 0; is_skinned && slot < people->visible_count; slot++) {
        is_skinned = skin_slot(self, people, slot, slots, why);
    }
    glDisable(GL_RASTERIZER_DISCARD);
    return is_skinned;
}
