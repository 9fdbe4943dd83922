# The language standard and the warnings for one of our own targets.
function(deform_strict target)
    set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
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
