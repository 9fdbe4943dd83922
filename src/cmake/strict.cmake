# The same bits from every code path, and working checks for NaN, whatever flags the host has.
function(deform_exact_arithmetic target)
    if(NOT MSVC)
        target_compile_options(${target} PRIVATE -ffp-contract=off -fno-fast-math) # clang warns of the other order.
        # Else the linker adds code that flushes subnormals in the whole process.
        get_target_property(type ${target} TYPE)
        if(NOT type STREQUAL "STATIC_LIBRARY")
            target_link_options(${target} PRIVATE -fno-fast-math)
        endif()
    elseif(CMAKE_C_COMPILER_ID STREQUAL "Clang")
        target_compile_options(${target} PRIVATE /fp:precise /clang:-ffp-contract=off
            -Wno-unknown-warning-option -Wno-overriding-t-option -Wno-overriding-option)
    else()
        target_compile_options(${target} PRIVATE /fp:precise)
    endif()
endfunction()

# The language standard, the arithmetic and the warnings for one of our own targets.
function(deform_strict target)
    set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
    # Each backend compiles the same names with other flags, and files keep names to themselves.
    set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
    deform_exact_arithmetic(${target})
    if(MSVC)
        target_compile_options(${target} PRIVATE /W4 /utf-8 $<$<BOOL:${DEFORM_WARNINGS_AS_ERRORS}>:/WX>)
    else()
        target_compile_options(${target} PRIVATE
            -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wvla -Wundef -Wcast-qual -Wformat=2
            $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wmissing-prototypes>
            $<$<BOOL:${DEFORM_WARNINGS_AS_ERRORS}>:-Werror>)
    endif()
    if(MINGW)
        # C99's printf, though gcc checks our formats against Microsoft's older one. And isfinite
        # narrows its argument there, in a branch that is not taken.
        target_compile_definitions(${target} PRIVATE __USE_MINGW_ANSI_STDIO=1)
        target_compile_options(${target} PRIVATE -Wno-format -Wno-float-conversion)
    endif()
endfunction()
