target_compile_definitions(deform PUBLIC DEFORM_WITH_WARP)
target_sources(deform PRIVATE
    adjacency.c
    band.c
    clip.c
    edges.c
    face.c
    fit.c
    fit_axis.c
    fit_folds.c
    glsl.c
    levels.c
    playback.c
    rigidity.c
    saved.c
    shape.c
    solve.c
    unflip.c
    warp.c)
