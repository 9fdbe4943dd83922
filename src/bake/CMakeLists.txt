target_sources(deform PRIVATE
    bake.c
    errors.c
    fit.c
    frames.c
    joints.c
    motion.c
    points.c
    shortlists.c
    simplex.c
    weights.c)
