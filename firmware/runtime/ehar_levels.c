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

int16_t ehar_lead(const ehar_signal *a, const ehar_signal *b, size_t length, size_t lag)
{
    const int16_t *x = a->samples + lag / 2;
    const int16_t *earlier = b->samples;
    const int16_t *later = earlier + lag;
    const int16_t *const end = earlier + length;
    uint32_t along = EHAR_NOISE_FLOOR * (uint32_t)(length - lag);
    uint32_t against = along;

    do {
        const int32_t first = *x++ - a->mean;
        const int32_t slope = (int32_t)*later++ - *earlier++;
        along = ehar_add_size(along, first + slope);
        against = ehar_add_size(against, first - slope);
    } while (later != end);
    return (int16_t)(ehar_log2(along) - ehar_log2(against));
}
