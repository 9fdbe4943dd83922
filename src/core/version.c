#include <deform/core.h>

#define QUOTE(token) #token
#define TEXT(macro) QUOTE(macro)

uint32_t deform_version(void) {
    return DEFORM_VERSION;
}

const char *deform_version_string(void) {
    return TEXT(DEFORM_VERSION_MAJOR) "." TEXT(DEFORM_VERSION_MINOR) "." TEXT(DEFORM_VERSION_PATCH);
}
