target_sources(deform PRIVATE
    assembly.c
    bind.c
    bounds.c
    evaluate.c
    figure.c
    placement.c
    saved.c
    weighing.c)
