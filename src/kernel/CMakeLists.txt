include(CheckSymbolExists)

target_sources(deform PRIVATE
    backends/scalar.c
    dispatch.c
    streams.c
    weight_blocks.c)

if(MSVC)
    set(avx2_flags /arch:AVX2)
    set(avx512_flags /arch:AVX512)
else()
    set(avx2_flags -mavx2 -mfma)
    set(avx512_flags -mavx512f -mfma)
endif()

# The compiler knows its target better than CMAKE_SYSTEM_PROCESSOR does.
check_symbol_exists(__x86_64__ "" DEFORM_GNU_X86_64)
check_symbol_exists(__aarch64__ "" DEFORM_GNU_AARCH64)
if(DEFORM_GNU_X86_64 OR CMAKE_C_COMPILER_ARCHITECTURE_ID STREQUAL "x64")
    target_compile_definitions(deform PRIVATE DFM_TARGET_X86_64)
    target_sources(deform PRIVATE cpu_x86.c backends/sse2.c backends/avx2.c backends/avx512.c)
    set_source_files_properties(backends/avx2.c TARGET_DIRECTORY deform PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
    set_source_files_properties(backends/avx512.c TARGET_DIRECTORY deform PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
elseif(DEFORM_GNU_AARCH64 OR CMAKE_C_COMPILER_ARCHITECTURE_ID STREQUAL "ARM64")
    target_compile_definitions(deform PRIVATE DFM_TARGET_AARCH64)
    target_sources(deform PRIVATE backends/neon.c)
endif()
