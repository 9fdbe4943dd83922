# Debian's cross compiler, run under qemu-user. DEFORM_BUILD_TESTS also needs the arm64 packages of
# cmocka and Jansson.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_LIBRARY_ARCHITECTURE aarch64-linux-gnu)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -cpu cortex-a72)
set(CMAKE_DISABLE_FIND_PACKAGE_OpenMP ON)
