#include "ehar_fixed.h"

uint16_t ehar_sqrt(uint32_t x)
{
    EHAR_ASSERT(x <= UINT32_C(3) << 30);
#ifdef EHAR_DSP
    return ehar_arm_sqrt(x);
#else
    uint32_t root = 0;

    for (uint32_t bit = UINT32_C(1) << 30; bit != 0; bit >>= 2) {
        const uint32_t trial = root + bit;
        root >>= 1;
        if (x >= trial) {
            x -= trial;
            root += bit;
        }
    }
    return (uint16_t)(x > root ? root + 1 : root); /* x is now the remainder */
#endif
}

#ifdef EHAR_THUMB1
uint16_t ehar_quotient(uint32_t x, uint32_t divisor)
{
    EHAR_ASSERT(x >> 16 < divisor);
    return ehar_arm_quotient(x, divisor);
}
#endif

int32_t ehar_log2(uint32_t x)
{
    /* log2(1 + i / 32) in Q15 */
    static const uint16_t table[33] = {
        0,     1455,  2866,  4236,  5568,  6863,  8124,  9352,  10549, 11716, 12855,
        13968, 15055, 16117, 17156, 18173, 19168, 20143, 21098, 22034, 22952, 23852,
        24736, 25604, 26455, 27292, 28114, 28922, 29717, 30498, 31267, 32024, 32768,
    };

    EHAR_ASSERT(x >= 1 && x <= UINT32_C(1) << 31);
#ifdef EHAR_DSP
    return ehar_arm_log2(x, table);
#else
    const uint32_t whole = ehar_normalise(&x);
    const uint16_t *const near = &table[(x >> 26) & 31];
    const uint32_t between = (x >> 16) & 1023;
    const uint32_t fraction = near[0] + (((uint32_t)(near[1] - near[0]) * between) >> 10);
    return (int32_t)((whole << 10) + ((fraction + 16) >> 5));
#endif
}

int32_t ehar_exp2_negative(uint32_t x)
{
    /* 2^(-i / 16) in Q14 */
    static const int16_t table[17] = {
        16384, 15689, 15024, 14387, 13777, 13193, 12634, 12098, 11585,
        11094, 10624, 10173, 9742,  9329,  8933,  8555,  8192,
    };

    if (x >> 8 >= 15) {
        return 0;
    }
    const int16_t *const near = &table[(x >> 4) & 15];
    const int fall = ((near[0] - near[1]) * (int)(x & 15) + 8) >> 4;
    return (near[0] - fall) >> (x >> 8);
}
