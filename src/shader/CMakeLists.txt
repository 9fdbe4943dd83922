target_sources(deform PRIVATE
    source.c
    texels.c
    vertices.c)
