include(CheckCCompilerFlag)
include(CheckSymbolExists)

target_sources(deform PRIVATE
    backends/scalar.c
    block_forms.c
    dispatch.c
    launch.c
    streams.c
    weight_blocks.c)

if(MSVC)
    set(avx2_flags /arch:AVX2)
    set(avx512_flags /arch:AVX512)
else()
    set(avx2_flags -mavx2 -mfma -mf16c)
    set(avx512_flags -mavx512f -mfma)
endif()
if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
    # gcc aligns the Windows stack to 16 bytes, yet may spill wider vectors with aligned moves.
    set(unaligned_moves -Wa,-muse-unaligned-vector-move)
    check_c_compiler_flag(${unaligned_moves} DEFORM_HAS_UNALIGNED_MOVES)
    if(DEFORM_HAS_UNALIGNED_MOVES)
        list(APPEND avx2_flags ${unaligned_moves})
        list(APPEND avx512_flags ${unaligned_moves})
    endif()
endif()

# The compiler knows its target better than CMAKE_SYSTEM_PROCESSOR does.
check_symbol_exists(__x86_64__ "" DEFORM_GNU_X86_64)
check_symbol_exists(__aarch64__ "" DEFORM_GNU_AARCH64)
check_symbol_exists(__wasm__ "" DEFORM_GNU_WASM)
if(DEFORM_GNU_X86_64 OR CMAKE_C_COMPILER_ARCHITECTURE_ID STREQUAL "x64")
    target_compile_definitions(deform PRIVATE DFM_TARGET_X86_64)
    target_sources(deform PRIVATE cpu_x86.c backends/sse2.c backends/avx2.c backends/avx512.c)
    set_source_files_properties(backends/avx2.c TARGET_DIRECTORY deform PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
    set_source_files_properties(backends/avx512.c TARGET_DIRECTORY deform PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
elseif(DEFORM_GNU_AARCH64 OR CMAKE_C_COMPILER_ARCHITECTURE_ID STREQUAL "ARM64")
    target_compile_definitions(deform PRIVATE DFM_TARGET_AARCH64)
    target_sources(deform PRIVATE backends/neon.c)
elseif(DEFORM_GNU_WASM)
    # A module cannot ask for SIMD at run time: an engine without it refuses the whole module.
    option(DEFORM_WASM_SIMD "Include the WebAssembly SIMD backend" ON)
    if(DEFORM_WASM_SIMD)
        target_compile_definitions(deform PRIVATE DFM_TARGET_WASM_SIMD)
        target_sources(deform PRIVATE backends/wasm.c)
        set_source_files_properties(backends/wasm.c TARGET_DIRECTORY deform PROPERTIES COMPILE_OPTIONS -msimd128)
    endif()
endif()
