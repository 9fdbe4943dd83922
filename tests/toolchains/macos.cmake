# A universal build by Debian's clang, on the macOS headers that Zig ships. Nothing is linked or run.
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_C_COMPILER clang-14)
set(CMAKE_C_COMPILER_TARGET x86_64-apple-macos13)
set(CMAKE_OSX_ARCHITECTURES "arm64;x86_64" CACHE STRING "")
set(CMAKE_OSX_SYSROOT $ENV{MACOS_SDK} CACHE STRING "")
# clang finds lipo in the SDK. Version 14 has no _Float16 on x86-64, which only math.h names.
set(CMAKE_C_FLAGS_INIT "-B$ENV{MACOS_SDK} -Xarch_x86_64 -D_Float16=float")
set(CMAKE_INSTALL_NAME_TOOL llvm-install-name-tool-14)
set(CMAKE_C_CREATE_STATIC_LIBRARY "llvm-libtool-darwin-14 -static -no_warning_for_no_symbols -o <TARGET> <OBJECTS>")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
