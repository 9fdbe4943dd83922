# Debian's Emscripten, run under Node. The tests read their fixtures from the real file system.
include(/usr/share/emscripten/cmake/Modules/Platform/Emscripten.cmake)
set(CMAKE_EXE_LINKER_FLAGS_INIT "-sALLOW_MEMORY_GROWTH -sEXIT_RUNTIME -sNODERAWFS")
# This Emscripten would load the module with fetch(), where Node has it, and fail on a file's path.
set(CMAKE_CROSSCOMPILING_EMULATOR node --no-experimental-fetch)
