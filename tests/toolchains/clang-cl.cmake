# Debian's clang-cl on Wine's headers and C library, run under Wine.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER clang-cl-14)
set(CMAKE_LINKER lld-link-14)
set(CMAKE_AR llvm-lib-14)
set(CMAKE_RC_COMPILER llvm-rc-14)
set(CMAKE_CROSSCOMPILING_EMULATOR wine)

set(headers /usr/include/wine/wine)
# Wine has no stack cookies.
set(CMAKE_C_FLAGS_INIT "/imsvc${headers}/msvcrt /imsvc${headers}/windows /D_UCRT /GS-")
set(CMAKE_C_STANDARD_LIBRARIES "" CACHE STRING "")
set(link "/manifest:no /nodefaultlib /entry:mainCRTStartup /libpath:/usr/lib/x86_64-linux-gnu/wine/x86_64-windows")
set(CMAKE_EXE_LINKER_FLAGS_INIT "${link} libwinecrt0.a libucrtbase.a libkernel32.a libntdll.a")
