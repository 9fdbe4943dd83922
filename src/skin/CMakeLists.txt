target_sources(deform PRIVATE
    bind_pose.c
    bonds.c
    bounds.c
    dqs.c
    jobs.c
    links.c
    morph.c
    morph_saved.c
    motions.c
    pulls.c
    sections.c
    skeleton.c
    skin.c
    stamp.c
    vertex_order.c)
