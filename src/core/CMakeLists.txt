target_sources(deform PRIVATE
    containers/lists.c
    containers/sort.c
    influences/influence_table.c
    influences/influences.c
    influences/remap.c
    influences/rows.c
    pool.c
    saved/crc32.c
    saved/record_read.c
    saved/record_write.c
    status.c
    tasks.c
    tracker.c
    version.c
    view.c)
