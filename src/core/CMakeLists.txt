target_sources(deform PRIVATE
    influences.c
    lists.c
    pool.c
    remap.c
    rows.c
    sort.c
    status.c
    tasks.c
    tracker.c
    version.c
    view.c)
