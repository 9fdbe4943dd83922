target_sources(deform PRIVATE
    crc32.c
    influence_table.c
    influences.c
    lists.c
    pool.c
    record_read.c
    record_write.c
    remap.c
    rows.c
    sort.c
    status.c
    tasks.c
    tracker.c
    version.c
    view.c)
