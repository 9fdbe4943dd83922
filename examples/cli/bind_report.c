#include "bind_report.h"

#include <stdio.h>

enum { MOST_NAMES = 48 };

static const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

static void print_joints(const char *heading, const scene *model, byte_buffer list) {
    const size_t count = list.size / sizeof(uint32_t);
    printf("%-14s %zu joint%s", heading, count, plural(count));
    for (size_t i = 0; i < count && i < MOST_NAMES; i++) {
        joint_label room;
        printf("%s %s", i == 0 ? ":" : ",", joint_name(model, ((uint32_t *)list.data)[i], &room));
    }
    if (count > MOST_NAMES) {
        printf(" and %zu more", count - MOST_NAMES);
    }
    printf("\n");
}

static void print_count(const char *heading, uint32_t count, const char *noun, const char *rest) {
    if (count > 0) {
        printf("%-14s %u %s%s%s\n", heading, count, noun, plural(count), rest);
    }
}

void print_bind_report(const scene *model, const rebind_report *report) {
    printf("bound          %u vertices in %u part%s, to %u skeleton%s\n", report->vertex_count,
           report->part_count, plural(report->part_count), report->skeleton_count,
           plural(report->skeleton_count));
    print_count("kept", report->kept_part_count, "part", "");
    print_count("pinned", report->pinned_part_count, "part", "");
    print_joints("left out", model, report->left_out);
    printf("rigid          %u piece%s (%u vertices)\n", report->rigid_piece_count,
           plural(report->rigid_piece_count), report->rigid_vertex_count);
    printf("islands        %u (%u vertices)\n", report->island_count, report->island_vertex_count);
    if (report->mended.size > 0) {
        print_joints("mended binds", model, report->mended);
    }
    print_count("added", report->added_joint_count, "joint", " to skins");
    if (report->copied_mesh_count > 0) {
        printf("copied         %u shared mesh%s\n", report->copied_mesh_count,
               report->copied_mesh_count == 1 ? "" : "es");
    }
    /* Hair, eyes and buckles are islands. If nearly all is, the skeleton has missed the mesh. */
    if (report->island_vertex_count > 0.9 * report->vertex_count) {
        warn("%u of %u vertices lie on %u island%s with no bone inside, or on no face; they follow "
             "what is nearest",
             report->island_vertex_count, report->vertex_count, report->island_count,
             plural(report->island_count));
    }
}
