/* Arm's instructions for two int16_t in one word. Private; ehar_fixed.h includes it where they
 * exist. They are assembly because older compilers lack the intrinsics. */
#ifndef EHAR_PAIRS_H
#define EHAR_PAIRS_H

#include <stdint.h>

#define EHAR_ONES       UINT32_C(0x00010001)
#define EHAR_MINUS_ONES UINT32_C(0xFFFFFFFF)

/* A word that may overlay other types at any address: one LDR on these processors. */
typedef uint32_t __attribute__((may_alias, aligned(1))) ehar_packed;

EHAR_INLINE uint32_t ehar_load_pair(const int16_t *at)
{
    return *(const ehar_packed *)at;
}

/* Load a pair and move past it, in one instruction. */
EHAR_INLINE uint32_t ehar_take_pair(const int16_t **at)
{
    uint32_t pair;

    __asm__("ldr %0, [%1], #4" : "=r"(pair), "+r"(*at) : "Q"(*(const ehar_packed *)*at));
    return pair;
}

EHAR_INLINE void ehar_store_pair(int16_t *at, uint32_t pair)
{
    *(ehar_packed *)at = pair;
}

EHAR_INLINE uint32_t ehar_pack(int32_t first, int32_t second)
{
    uint32_t pair;

    __asm__("pkhbt %0, %1, %2, lsl #16" : "=r"(pair) : "r"(first), "r"(second));
    return pair;
}

/* The second halves of two pairs. */
EHAR_INLINE uint32_t ehar_pack_seconds(uint32_t first, uint32_t second)
{
    uint32_t pair;

    __asm__("pkhtb %0, %2, %1, asr #16" : "=r"(pair) : "r"(first), "r"(second));
    return pair;
}

EHAR_INLINE uint32_t ehar_twice(int32_t x)
{
    return ehar_pack(x, x);
}

/* `sum` plus the product of the first halves and that of the second. */
EHAR_INLINE uint32_t ehar_smlad(uint32_t a, uint32_t b, uint32_t sum)
{
    __asm__("smlad %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
}

/* `sum` plus the product of the first halves alone. */
EHAR_INLINE int32_t ehar_smlabb(uint32_t a, uint32_t b, int32_t sum)
{
    __asm__("smlabb %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
}

/* Likewise of the second halves. */
EHAR_INLINE int32_t ehar_smlatt(uint32_t a, uint32_t b, int32_t sum)
{
    __asm__("smlatt %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
}

/* a - b in each half, saturating. */
EHAR_INLINE uint32_t ehar_qsub16(uint32_t a, uint32_t b)
{
    __asm__("qsub16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

/* (a - b) >> 1 in each half. */
EHAR_INLINE uint32_t ehar_shsub16(uint32_t a, uint32_t b)
{
    __asm__("shsub16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

/* a >= b ? yes : no, in each half. */
EHAR_INLINE uint32_t ehar_if_at_least(uint32_t a, uint32_t b, uint32_t yes, uint32_t no)
{
    uint32_t chosen, difference;

    __asm__("ssub16 %1, %2, %3\n\tsel %0, %4, %5"
            : "=r"(chosen), "=&r"(difference)
            : "r"(a), "r"(b), "r"(yes), "r"(no)
            : "cc");
    return chosen;
}

EHAR_INLINE uint32_t ehar_larger(uint32_t a, uint32_t b)
{
    return ehar_if_at_least(a, b, a, b);
}

EHAR_INLINE uint32_t ehar_smaller(uint32_t a, uint32_t b)
{
    return ehar_if_at_least(a, b, b, a);
}

/* The sign of a - b in each half, as +1 or -1. It is right even if the difference needs 17 bits. */
EHAR_INLINE uint32_t ehar_signs_of_difference(uint32_t a, uint32_t b)
{
    return ehar_if_at_least(a, b, EHAR_ONES, EHAR_MINUS_ONES);
}

/* Likewise of a + b. */
EHAR_INLINE uint32_t ehar_signs_of_sum(uint32_t a, uint32_t b)
{
    uint32_t signs;

    __asm__("sadd16 %0, %1, %2\n\tsel %0, %3, %4"
            : "=&r"(signs)
            : "r"(a), "r"(b), "r"(EHAR_ONES), "r"(EHAR_MINUS_ONES)
            : "cc");
    return signs;
}

#endif
