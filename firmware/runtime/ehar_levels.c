#include "ehar_levels.h"

int16_t ehar_coupling(const ehar_signal *a, const ehar_signal *b, size_t length)
{
    const int16_t *x = a->samples;
    const int16_t *y = b->samples;
    const int16_t *const end = x + length;
    uint32_t along = EHAR_NOISE_FLOOR * (uint32_t)length;
    uint32_t against = along;

    do {
        const int32_t first = *x++ - a->mean;
        const int32_t second = *y++ - b->mean;
        along = ehar_add_size(along, first + second);
        against = ehar_add_size(against, first - second);
    } while (x != end);
    return (int16_t)(ehar_log2(along) - ehar_log2(against));
}
