include(CheckCCompilerFlag)
include(CheckSymbolExists)

# Each backend's file is empty unless it is compiled for its processor: see target.h.
set(sources
    backends/avx2.c
    backends/avx512.c
    backends/neon.c
    backends/scalar.c
    backends/sse2.c
    backends/wasm.c
    cpu_x86.c
    dispatch.c
    launch.c
    layout/block_forms.c
    layout/weight_blocks.c
    streams.c)
target_sources(deform PRIVATE ${sources})

function(deform_add_flags files)
    set_property(SOURCE ${files} TARGET_DIRECTORY deform APPEND PROPERTY COMPILE_OPTIONS ${ARGN})
endfunction()

# Unoptimised, the kernels are 30 times slower, so a host's Debug build gets them optimised too.
if(NOT DEFORM_DEBUG_KERNELS)
    if(MSVC)
        deform_add_flags("${sources}" /O2 /Ob2)
    else()
        deform_add_flags("${sources}" -O3)
    endif()
endif()

check_symbol_exists(__x86_64__ "" DEFORM_GNU_X86_64)
check_symbol_exists(__wasm__ "" DEFORM_GNU_WASM)
set(avx2_flags -mavx2 -mfma -mf16c)
set(avx512_flags -mavx512f -mfma)
if(APPLE AND CMAKE_OSX_ARCHITECTURES)
    # One command may compile for several processors. The prefix keeps a flag to one of them.
    if(CMAKE_OSX_ARCHITECTURES MATCHES x86_64)
        list(TRANSFORM avx2_flags PREPEND "-Xarch_x86_64;")
        list(TRANSFORM avx512_flags PREPEND "-Xarch_x86_64;")
        deform_add_flags(backends/avx2.c ${avx2_flags} -Wno-unused-command-line-argument)
        deform_add_flags(backends/avx512.c ${avx512_flags} -Wno-unused-command-line-argument)
    endif()
elseif(MSVC)
    if(CMAKE_C_COMPILER_ARCHITECTURE_ID STREQUAL "x64")
        deform_add_flags(backends/avx2.c /arch:AVX2)
        deform_add_flags(backends/avx512.c /arch:AVX512)
    endif()
elseif(DEFORM_GNU_X86_64)
    deform_add_flags(backends/avx2.c ${avx2_flags})
    deform_add_flags(backends/avx512.c ${avx512_flags})
    if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
        # gcc aligns the Windows stack to 16 bytes, yet may spill wider vectors with aligned moves.
        set(unaligned_moves -Wa,-muse-unaligned-vector-move)
        check_c_compiler_flag(${unaligned_moves} DEFORM_HAS_UNALIGNED_MOVES)
        if(DEFORM_HAS_UNALIGNED_MOVES)
            deform_add_flags("backends/avx2.c;backends/avx512.c" ${unaligned_moves})
        endif()
    endif()
elseif(DEFORM_GNU_WASM)
    # A module cannot ask for SIMD at run time: an engine without it refuses the whole module.
    option(DEFORM_WASM_SIMD "Include the WebAssembly SIMD backend" ON)
    if(DEFORM_WASM_SIMD)
        target_compile_definitions(deform PRIVATE DFM_WITH_WASM_SIMD)
        deform_add_flags(backends/wasm.c -msimd128)
    endif()
endif()
