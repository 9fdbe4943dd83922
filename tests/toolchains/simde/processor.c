#include <deform/backend.h>

deform_backend dfm_x86_best_backend(void);

deform_backend dfm_x86_best_backend(void) {
    return DEFORM_BACKEND_AVX512;
}
