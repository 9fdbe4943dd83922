#include "render/picture.h"
#include "support/check.h"

enum { SIZE = 96 };

static const float square[] = {-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0};
static const float small_diamond[] = {0, -0.5f, 0.1f, 0.5f, 0, 0.1f, 0, 0.5f, 0.1f, -0.5f, 0, 0.1f};
static const uint32_t triangles[] = {0, 1, 2, 0, 2, 3};
static const float uvs[] = {0, 1, 1, 1, 1, 0, 0, 0};
static const primitive quad = {
    .vertex_count = 4, .triangle_count = 2, .triangles = triangles, .uvs = uvs};
static const float red[] = {1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1};
static const float blue[] = {0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1};

static image draw(picture description) {
    description.panel_width = description.panel_height = SIZE;
    description.view = (const float[]){0, 0};
    return render_picture(&description, &test_memory);
}

/* 'r', 'g' or 'b' where that channel leads clearly, else '-'. */
static char hue_at(image canvas, size_t x, size_t y) {
    const uint8_t *pixel = canvas.pixels + 4 * (y * canvas.width + x);
    for (int k = 0; k < 3; k++) {
        if (pixel[k] > pixel[(k + 1) % 3] + 60 && pixel[k] > pixel[(k + 2) % 3] + 60) {
            return "rgb"[k];
        }
    }
    return '-';
}

TEST(the_nearer_surface_shows_with_a_soft_edge) {
    drawable items[] = {{&quad, small_diamond, .colors = blue}, {&quad, square, .colors = red}};
    const image canvas = draw(
        (picture){.panel_count = 1, .panels = &(panel){.drawable_count = 2, .drawables = items}});
    assert_int_equal(hue_at(canvas, SIZE / 2, SIZE / 2), 'b');
    assert_int_equal(hue_at(canvas, 14, 14), 'r');
    assert_int_equal(hue_at(canvas, 1, 1), '-');
    int mixed = 0;
    for (size_t y = 30; y < 44; y++) {
        for (size_t x = 24; x < SIZE / 2; x++) {
            const uint8_t *pixel = canvas.pixels + 4 * (y * SIZE + x);
            mixed += pixel[0] > pixel[1] + 40 && pixel[2] > pixel[1] + 40;
        }
    }
    assert_in_range(mixed, 7, 42);
}

TEST(a_texture_is_upright_and_alpha_cuts_holes) {
    uint8_t texels[] = {255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 0, 0, 0};
    material look = plain_material();
    look.image = 0;
    look.alpha = ALPHA_MASK;
    look.wrap[0] = look.wrap[1] = WRAP_CLAMP;
    const image canvas = draw(
        (picture){.panel_count = 1,
                  .panels = &(panel){.drawable_count = 1,
                                     .drawables = &(drawable){.shape = &quad, .positions = square}},
                  .materials = &look,
                  .textures = &(image){2, 2, texels}});
    assert_int_equal(hue_at(canvas, 20, 20), 'r');
    assert_int_equal(hue_at(canvas, 76, 20), 'g');
    assert_int_equal(hue_at(canvas, 20, 76), 'b');
    assert_int_equal(hue_at(canvas, 76, 76), '-');
}

TEST(panels_share_a_scale_and_carry_their_labels) {
    panel panels[] = {{.drawable_count = 1, .drawables = &(drawable){&quad, square, .colors = red}},
                      {.label = "Small \xc2\xb0 \xff",
                       .drawable_count = 1,
                       .drawables = &(drawable){&quad, small_diamond, .colors = red}}};
    const image canvas = draw((picture){.panel_count = 2, .panels = panels});
    assert_int_equal(canvas.width, 2 * SIZE);
    double areas[2] = {0};
    int darkest[2] = {255, 255};
    for (size_t y = 0; y < SIZE; y++) {
        for (size_t x = 0; x < canvas.width; x++) {
            const int green = canvas.pixels[4 * (y * canvas.width + x) + 1];
            areas[x / SIZE] += hue_at(canvas, x, y) == 'r';
            darkest[x / SIZE] = y < 8 && green < darkest[x / SIZE] ? green : darkest[x / SIZE];
        }
    }
    assert_near(areas[0] / areas[1], 8, 0.7);
    assert_true(darkest[1] + 50 < darkest[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_nearer_surface_shows_with_a_soft_edge),
        cmocka_unit_test(a_texture_is_upright_and_alpha_cuts_holes),
        cmocka_unit_test(panels_share_a_scale_and_carry_their_labels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
