target_compile_definitions(deform PUBLIC DEFORM_WITH_WARP)
target_sources(deform PRIVATE
    clip/create.c
    clip/fit.c
    clip/fit_axis.c
    clip/fit_folds.c
    clip/glsl.c
    clip/playback.c
    clip/saved.c
    grid/adjacency.c
    grid/band.c
    grid/create.c
    grid/edges.c
    grid/face.c
    grid/levels.c
    grid/rigidity.c
    grid/shape.c
    grid/solve.c
    grid/unflip.c
    map.c)
