target_sources(deform PRIVATE
    bind_pose.c
    bounds.c
    frames/bonds.c
    frames/dqs.c
    frames/jobs.c
    frames/links.c
    frames/motions.c
    frames/pulls.c
    frames/stamp.c
    morph/morph.c
    morph/morph_saved.c
    sections.c
    skeleton.c
    skin.c
    vertex_order.c)
