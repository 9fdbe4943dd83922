/* The sections that saved skins of every method share. They list vertices one by one, so that the
 * bytes do not depend on a backend's blocks. */
#ifndef DFM_SECTIONS_H
#define DFM_SECTIONS_H

#include "core/saved/record.h"
#include "kernel/dispatch.h"
#include "skin/frames/bonds.h"

#include <deform/skin.h>

#define DFM_MESH_TAGS "POSI NORM TANG WOFF WIDX WVAL"
#define DFM_BOND_TAGS "BOFF BIDX BVAL"
#define DFM_SKIN_TAGS DFM_MESH_TAGS " BOXS"

void dfm_write_rest(dfm_writer *writer, const dfm_rest_blocks *rest);
deform_status dfm_load_rest(dfm_loader *loader, const dfm_kernels **kernels, dfm_rest_blocks *rest,
                            deform_error *error);

/* Where each row of a table starts, and where the last ends. */
deform_status dfm_read_offsets(const dfm_record *record, const char *tag, uint32_t row_count,
                               dfm_pool *pool, uint32_t **offsets, deform_error *error);

void dfm_write_mesh(dfm_writer *writer, const dfm_rest_blocks *rest,
                    const dfm_weight_blocks *weights);

typedef struct dfm_loaded_mesh {
    const dfm_kernels *kernels;
    dfm_rest_blocks rest;
    dfm_weight_blocks weights;
    dfm_influence_table table; /* In scratch memory. */
} dfm_loaded_mesh;

/* It allocates by `frame_count`, so first read a section that confirms that. */
deform_status dfm_load_mesh(dfm_loader *loader, uint32_t frame_count, bool is_linear,
                            dfm_loaded_mesh *mesh, deform_error *error);

/* Bonds are saved because finding them takes the square of a vertex's influences. */
void dfm_write_bonds(dfm_writer *writer, const dfm_bonds *bonds);
deform_status dfm_load_bonds(dfm_loader *loader, uint32_t frame_count, dfm_bonds *bonds,
                             deform_error *error);

/* skin.c: a linear skin's sections, which bone links have too. The skin takes over the loader's
 * kept memory. */
void dfm_write_skin(dfm_writer *writer, const void *object);
deform_status dfm_load_skin(dfm_loader *loader, uint32_t joint_count, deform_skin **result,
                            deform_error *error);

#endif
