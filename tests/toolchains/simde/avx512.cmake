# Builds the AVX-512 backend over SIMDe, for machines with AVX2 alone. The library has no hook for
# this: one of its files gets other flags, and its query of the processor is replaced.
set(kernel ${PROJECT_SOURCE_DIR}/src/kernel)
set_source_files_properties(${kernel}/backends/avx512.c TARGET_DIRECTORY deform PROPERTIES
    COMPILE_OPTIONS "-O1;-mavx2;-mfma;-mf16c;-Wno-psabi;-include;${CMAKE_CURRENT_LIST_DIR}/avx512.h")
set_source_files_properties(${kernel}/cpu_x86.c TARGET_DIRECTORY deform PROPERTIES HEADER_FILE_ONLY ON)
target_sources(deform PRIVATE ${CMAKE_CURRENT_LIST_DIR}/processor.c)
target_compile_definitions(deform_test_support PUBLIC EMULATED_AVX512)
