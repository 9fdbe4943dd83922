if(NOT TARGET entry_points_test)
    return()
endif()
target_sources(entry_points_test PRIVATE
    arguments.c
    bake_scenarios.c
    faults.c
    figure_scenarios.c
    geometry_scenarios.c
    pipeline_scenarios.c
    skin_scenarios.c
    specimen.c
    weight_scenarios.c)
if(DEFORM_WITH_MOS)
    target_sources(entry_points_test PRIVATE mos_scenarios.c)
endif()
if(DEFORM_WITH_WARP)
    target_sources(entry_points_test PRIVATE warp_scenarios.c)
endif()

deform_test_program(careless arguments.c careless.c faults.c)
deform_failing_test(trials_can_fail "wrong status.*name the cause.*wrote to an argument.*leaked.*changed an object" careless)
