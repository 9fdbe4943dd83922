set(seeds ${CMAKE_CURRENT_BINARY_DIR}/seeds)
add_custom_command(OUTPUT ${seeds}/written
    COMMAND ${DEFORM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/seeds.py ${seeds}
    DEPENDS seeds.py ../tool/fbx_maker.py ../tool/gltf_maker.py ../tool/harness.py ../tool/quad_files.py)
add_custom_target(fuzz_seeds DEPENDS ${seeds}/written)

add_library(deform_fuzz_support STATIC EXCLUDE_FROM_ALL binders.c json_mutator.c models.c specimen.c warps.c)
deform_strict(deform_fuzz_support)
target_compile_definitions(deform_fuzz_support PUBLIC _XOPEN_SOURCE=700 PROPS_FOLDER="${seeds}/props")
target_link_libraries(deform_fuzz_support PUBLIC deform_test_support)
add_dependencies(deform_fuzz_support fuzz_seeds)

# The test is a short seeded run. libFuzzer comes with clang, and finds little without ASan; other
# builds only list how to compile the target, for the linter.
function(deform_fuzzer name run_count)
    if(NOT CMAKE_C_COMPILER_ID STREQUAL "Clang" OR NOT CMAKE_C_FLAGS MATCHES "-fsanitize=[^ ]*address")
        target_sources(deform_fuzz_support PRIVATE ${name}_fuzzer.c)
        return()
    endif()
    deform_test_program(${name}_fuzzer ${name}_fuzzer.c)
    target_compile_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
    target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
    target_link_libraries(${name}_fuzzer PRIVATE deform_fuzz_support)
    add_test(NAME ${name}_fuzzer COMMAND ${name}_fuzzer -seed=1 -runs=${run_count} -close_fd_mask=2
        -seed_inputs=@${seeds}/${name}.list -max_len=8192 -dict=${seeds}/${name}.dict)
    set_tests_properties(${name}_fuzzer PROPERTIES LABELS fuzz ENVIRONMENT OMP_NUM_THREADS=1)
endfunction()

deform_fuzzer(gltf 3000)
deform_fuzzer(obj 8000)
deform_fuzzer(interchange 1500)
deform_fuzzer(rig 2000)
deform_fuzzer(saved 10000)
deform_fuzzer(mesh 1500)
