/* The twins of ehar_plain.h for Cortex-M4, M7 and M33, and their kernels. Private.
 *
 * The runtime's assembly is all here or in ehar_arm_thumb1.h; older compilers lack the intrinsics.
 * It must survive any flags of a user's build, so:
 *   - No function is naked. Hardening and profiling add code even to those, and spoil the
 * arguments.
 *   - It never touches r9, which a platform's interrupt handlers may rely on.
 *   - It saves r7, r10 and r11 itself. A build may keep its frame pointer or base address there,
 * and refuse them as clobbers.
 */
#ifndef EHAR_ARM_DSP_H
#define EHAR_ARM_DSP_H

#include "ehar_port.h"

#define EHAR_KEEP_BRANCH() (void)0

EHAR_INLINE int32_t ehar_clamp16(int32_t x)
{
    __asm__("ssat %0, #16, %1" : "=r"(x) : "r"(x) : "cc");
    return x;
}

/* Clang would turn the pointers into a shared index, and then spend an instruction on most
 * addresses. */
#define EHAR_ADVANCE(pointer, count) __asm__("" : "=r"(pointer) : "0"((pointer) + (count)))

#define EHAR_NARROW(x, shift, bits)                                                                \
    __extension__({                                                                                \
        int32_t narrow;                                                                            \
        __asm__("ssat %0, %2, %1, asr %3" : "=r"(narrow) : "r"(x), "n"(bits), "n"(shift) : "cc");  \
        narrow;                                                                                    \
    })

EHAR_INLINE int16_t ehar_rectify(int32_t x)
{
    __asm__("usat %0, #15, %1" : "=r"(x) : "r"(x) : "cc");
    return (int16_t)x;
}

/* Compilers take two instructions when c is a constant. */
EHAR_INLINE int32_t ehar_multiply_add(int32_t a, int32_t b, int32_t c)
{
    __asm__("mla %0, %1, %2, %3" : "=r"(c) : "r"(a), "r"(b), "r"(c));
    return c;
}

/* Compilers take three instructions. */
EHAR_INLINE uint32_t ehar_abs(int32_t x)
{
    uint32_t size;

    __asm__("eor %0, %1, %1, asr #31\n\tsub %0, %0, %1, asr #31" : "=&r"(size) : "r"(x));
    return size;
}

/* The shift leaves the sign in the carry, which completes the negation. */
EHAR_INLINE uint32_t ehar_add_size(uint32_t total, int32_t x)
{
    uint32_t flipped;

    __asm__("eors %1, %2, %2, asr #32\n\tadc %0, %0, %1"
            : "+r"(total), "=r"(flipped)
            : "r"(x)
            : "cc");
    return total;
}

EHAR_INLINE int32_t ehar_squash(int32_t y)
{
    int32_t rest;

    __asm__("ssat %0, #15, %1" : "=r"(y) : "r"(y) : "cc");  /* a step short of 1 also gives 1 */
    __asm__("orr %0, %2, %1, asr #31\n\tmls %0, %0, %1, %3" /* 2 less y times its sign */
            : "=&r"(rest)
            : "r"(y), "r"(1), "r"(32768));
    return ehar_multiply_add(y, rest, 8192) >> 14;
}

/* A doubled sum needs only three instructions. */
EHAR_INLINE int16_t ehar_mean_of_doubled(int32_t doubled, uint8_t count, int32_t reciprocal)
{
    const int32_t scale = reciprocal << 16;
    int32_t mean, rest;

    __asm__("smmul %0, %2, %3\n\tmls %1, %0, %4, %2\n\tsmmlar %0, %1, %3, %0"
            : "=&r"(mean), "=&r"(rest)
            : "r"(doubled), "r"(scale), "r"(2 * count));
    return (int16_t)mean;
}

/* ---- Counting bits ---- */

EHAR_INLINE uint32_t ehar_normalise(uint32_t *x)
{
    const uint32_t top = 31 - (uint32_t)__builtin_clz(*x);

    *x <<= 31 - top;
    return top;
}

EHAR_INLINE unsigned ehar_bits_beyond_15(uint32_t x)
{
    return (unsigned)(17 - __builtin_clz(x | 1u << 14));
}

/* ---- Lanes: a pair of words, one in each half of a register ---- */

typedef uint32_t ehar_lanes;
#define EHAR_LANES      2
#define EHAR_ONES       UINT32_C(0x00010001)
#define EHAR_MINUS_ONES UINT32_C(0xFFFFFFFF)

/* A word that may overlay other types at any address: one LDR on these processors. */
typedef uint32_t __attribute__((may_alias, aligned(1))) ehar_packed;

EHAR_INLINE uint32_t ehar_load_lanes(const int16_t *at)
{
    return *(const ehar_packed *)at;
}

/* Compilers take two instructions. */
EHAR_INLINE uint32_t ehar_take_lanes(const int16_t **at)
{
    uint32_t pair;

    __asm__("ldr %0, [%1], #4" : "=r"(pair), "+r"(*at) : "Q"(*(const ehar_packed *)*at));
    return pair;
}

EHAR_INLINE void ehar_store_lanes(int16_t *at, uint32_t pair)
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

EHAR_INLINE int32_t ehar_accumulate(uint32_t a, uint32_t b, int32_t sum)
{
    return (int32_t)ehar_smlad(a, b, (uint32_t)sum);
}

/* a - b in each half, saturating. */
EHAR_INLINE uint32_t ehar_qsub16(uint32_t a, uint32_t b)
{
    __asm__("qsub16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

EHAR_INLINE uint32_t ehar_half_difference(uint32_t a, uint32_t b)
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

/* The sign of each half, as +1 or -1. */
EHAR_INLINE uint32_t ehar_signs(uint32_t pair)
{
    __asm__("ssat16 %0, #1, %1" : "=r"(pair) : "r"(pair) : "cc"); /* to 0 or -1 */
    return pair | EHAR_ONES;
}

/* Likewise of a - b. It is right even if the difference needs 17 bits. */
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

/* ---- Two words that lie side by side ---- */

EHAR_INLINE int32_t ehar_load_wide(const int16_t *at)
{
    return (int32_t)ehar_load_lanes(at);
}

EHAR_INLINE void ehar_store_wide(int16_t *at, int32_t x)
{
    ehar_store_lanes(at, (uint32_t)x);
}

EHAR_INLINE void ehar_add_products(const int16_t *a, const int16_t *b, int32_t *first,
                                   int32_t *second)
{
    const uint32_t x = ehar_load_lanes(a), y = ehar_load_lanes(b);

    __asm__("smlabb %0, %1, %2, %3" : "=r"(*first) : "r"(x), "r"(y), "r"(*first));
    __asm__("smlatt %0, %1, %2, %3" : "=r"(*second) : "r"(x), "r"(y), "r"(*second));
}

EHAR_INLINE void ehar_add_complex_product(const int16_t *a, const int16_t *b, unsigned shift,
                                          int32_t *real, int32_t *imaginary)
{
    int32_t x, y;

    __asm__("smusd %0, %2, %3\n\tsmuadx %1, %2, %3"
            : "=&r"(x), "=r"(y)
            : "r"(ehar_load_lanes(a)), "r"(ehar_load_lanes(b)));
    *real += x >> shift;
    *imaginary += y >> shift;
}

/* ---- The bodies of ehar_sqrt(), ehar_log2() and ehar_dot() ---- */

/* Three of Newton's steps from the nearest power of two end within one of the root. */
EHAR_INLINE uint16_t ehar_arm_sqrt(uint32_t x)
{
    if (x == 0) {
        return 0;
    }
    const int half = (32 - __builtin_clz(x)) / 2;
    uint32_t root = ((UINT32_C(1) << half) + (x >> half)) / 2;
    root = (root + x / root) / 2;
    root = (root + x / root) / 2;
    return (uint16_t)(root * root + root < x ? root + 1 : root);
}

/* One SMLAD weighs two neighbours in the table. It needs them signed, so each is taken less 1. */
EHAR_INLINE int32_t ehar_arm_log2(uint32_t x, const uint16_t *table)
{
    const uint32_t whole = ehar_normalise(&x) + 1;
    const uint32_t near = ehar_load_lanes((const int16_t *)&table[(x >> 26) & 31]) ^ 0x80008000u;
    const uint32_t between = (x >> 16) & 1023;
    const uint32_t weights = (between << 16) + (1024 - between);

    return (int32_t)(ehar_smlad(near, weights, (whole << 25) + 16384) >> 15);
}

/* r0 weights, r1 inputs, r4 to r7 sums, r3, r8, r10 and r11 a block's rows, r12 two inputs. */
#define EHAR_ADD_PAIR(rotation)                                                                    \
    "ldr    r12, [r1], #4            \n"                                                           \
    "sxtb16 lr, r3" rotation "       \n"                                                           \
    "smlad  r4, lr, r12, r4          \n"                                                           \
    "sxtb16 lr, r8" rotation "       \n"                                                           \
    "smlad  r5, lr, r12, r5          \n"                                                           \
    "sxtb16 lr, r10" rotation "      \n"                                                           \
    "smlad  r6, lr, r12, r6          \n"                                                           \
    "sxtb16 lr, r11" rotation "      \n"                                                           \
    "smlad  r7, lr, r12, r7          \n"
#define EHAR_ADD_BLOCK                                                                             \
    "ldmia r0!, {r3, r8, r10, r11} \n" EHAR_ADD_PAIR("") EHAR_ADD_PAIR(", ror #8")

EHAR_INLINE void ehar_arm_dot(const void *rows, const int16_t *inputs, size_t count, int16_t *sums,
                              const int16_t *end)
{
    register const void *r0 __asm__("r0") = rows;
    register const int16_t *r1 __asm__("r1") = inputs;
    register size_t r2 __asm__("r2") = count;
    register int16_t *r3 __asm__("r3") = sums;
    register const int16_t *r12 __asm__("r12") = end;

    /* clang-format off */
    __asm__ volatile(
        "   push  {r4-r8, r10, r11, lr} \n"
        "0: push  {r1-r3, r12}          \n"
        "   ldmia r0!, {r4-r7}          \n"
        "   lsrs  r2, r2, #3            \n" /* two blocks a turn; an odd one starts halfway */
        "   bcs   2f                    \n"
        "1: subs  r2, r2, #1            \n"
            EHAR_ADD_BLOCK
        "2:                             \n"
            EHAR_ADD_BLOCK
        "   bne   1b                    \n"
        "   ldr   r2, [r0], #4          \n" /* four shifts; ASRS reads the lowest byte */
        "   asrs  r4, r4, r2            \n"
        "   lsrs  r2, r2, #8            \n"
        "   asrs  r5, r5, r2            \n"
        "   lsrs  r2, r2, #8            \n"
        "   asrs  r6, r6, r2            \n"
        "   lsrs  r2, r2, #8            \n"
        "   asrs  r7, r7, r2            \n"
        "   pop   {r1-r3, r12}          \n"
        "   str   r7, [r3, #12]         \n" /* not STM, as the sums need not be aligned */
        "   str   r6, [r3, #8]          \n"
        "   str   r5, [r3, #4]          \n"
        "   str   r4, [r3], #16         \n"
        "   cmp   r3, r12               \n"
        "   blo   0b                    \n"
        "   pop   {r4-r8, r10, r11, lr} \n"
        : "+r"(r0), "+r"(r3) : "r"(r1), "r"(r2), "r"(r12) : "cc", "memory");
    /* clang-format on */
}

#endif
