target_sources(deform PRIVATE
    auto_containment.c
    auto_lines.c
    auto_surface.c
    auto_weights.c
    bones.c
    drag.c
    export.c
    falloff.c
    falloff_blend.c
    limit.c
    owners.c
    patch.c
    patch_ratios.c
    rogues.c
    smooth.c
    transfer.c
    weights.c)
