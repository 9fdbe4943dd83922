add_library(deform_test_support STATIC
    check.c
    fences.c
    host.c
    limbs.c
    puppets.c
    random_rig.c
    rigs.c
    surfaces.c)
deform_strict(deform_test_support)
target_compile_definitions(deform_test_support PRIVATE _DEFAULT_SOURCE _USE_MATH_DEFINES)
target_compile_definitions(deform_test_support PUBLIC TESTS_FOLDER="${PROJECT_SOURCE_DIR}/tests")
target_include_directories(deform_test_support PUBLIC ..)

if(DEFORM_BUILD_TESTS)
    find_path(DEFORM_CMOCKA_INCLUDE_DIR cmocka.h REQUIRED)
    find_library(DEFORM_CMOCKA_LIBRARY cmocka REQUIRED)
    target_include_directories(deform_test_support SYSTEM PUBLIC ${DEFORM_CMOCKA_INCLUDE_DIR})
    target_link_libraries(deform_test_support PUBLIC deform_common ${DEFORM_CMOCKA_LIBRARY})
    set(none_passed "PASSED  . 0 test")
else()
    # The two files of the examples that the library's tests use are plain C.
    set(common ${PROJECT_SOURCE_DIR}/examples/common)
    target_sources(deform_test_support PRIVATE standalone/cmocka.c ${common}/base/arena.c ${common}/scene/shapes.c)
    target_include_directories(deform_test_support PUBLIC standalone ${common})
    target_include_directories(deform_test_support SYSTEM PUBLIC ${DEFORM_CGLM_HEADERS})
    target_link_libraries(deform_test_support PUBLIC deform::deform $<$<NOT:$<BOOL:${MSVC}>>:m>)
    set(none_passed "\n0 passed, [1-9]")
endif()

deform_test_program(failing failing.c)
deform_failing_test(assertions_can_fail "${none_passed}" failing)
deform_failing_test(fences_can_fail "at the fence" failing fence)
