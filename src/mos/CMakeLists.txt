target_compile_definitions(deform PUBLIC DEFORM_WITH_MOS)
target_sources(deform PRIVATE
    anchors.c
    bounds.c
    chains.c
    evaluate.c
    mos.c
    muscles.c
    pivots.c
    pose.c
    saved.c
    skeleton_rig.c
    strategies.c
    thinning.c
    weighing.c)
