# libFuzzer comes with clang, and finds little without the sanitizers.
if(NOT DEFORM_BUILD_TESTS OR NOT CMAKE_C_COMPILER_ID STREQUAL "Clang"
    OR NOT CMAKE_C_FLAGS MATCHES "-fsanitize=[^ ]*address")
    return()
endif()

set(seeds ${CMAKE_CURRENT_BINARY_DIR}/seeds)
add_custom_command(OUTPUT ${seeds}/written
    COMMAND ${DEFORM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/seeds.py ${seeds}
    DEPENDS seeds.py ../tool/gltf_maker.py ../tool/harness.py)
add_custom_target(fuzz_seeds DEPENDS ${seeds}/written)

add_library(deform_fuzz_support STATIC json_mutator.c models.c specimen.c warps.c)
deform_strict(deform_fuzz_support)
target_compile_definitions(deform_fuzz_support PUBLIC _XOPEN_SOURCE=700 PROPS_FOLDER="${seeds}/props")
target_link_libraries(deform_fuzz_support PUBLIC deform_test_support)
add_dependencies(deform_fuzz_support fuzz_seeds)

# The test is a short run from the seeds, the same each time.
function(deform_fuzzer name run_count)
    deform_test_program(${name}_fuzzer ${name}_fuzzer.c)
    target_compile_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
    target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
    target_link_libraries(${name}_fuzzer PRIVATE deform_fuzz_support)
    add_test(NAME ${name}_fuzzer COMMAND ${name}_fuzzer -seed=1 -runs=${run_count} -close_fd_mask=2
        -seed_inputs=@${seeds}/${name}.list -max_len=8192 -dict=${seeds}/${name}.dict)
    set_tests_properties(${name}_fuzzer PROPERTIES LABELS fuzz ENVIRONMENT OMP_NUM_THREADS=1)
endfunction()

deform_fuzzer(gltf 1000)
deform_fuzzer(obj 3000)
deform_fuzzer(rig 500)
deform_fuzzer(saved 2000)
deform_fuzzer(mesh 500)
