/* The twins of ehar_plain.h that pay on Cortex-M0 and M0+, and their kernels. Private.
 *
 * The assembly keeps to the rules in ehar_arm_dsp.h.
 */
#ifndef EHAR_ARM_THUMB1_H
#define EHAR_ARM_THUMB1_H

#include "ehar_port.h"

/* Clang would choose between values, which is slow here. */
#define EHAR_KEEP_BRANCH() __asm__ volatile("")

EHAR_INLINE int32_t ehar_clamp16(int32_t x)
{
    int32_t narrow; /* there are no registers to spare for the limits */

    __asm__("sxth %0, %1" : "=l"(narrow) : "l"(x));
    if (__builtin_expect(narrow != x, 0)) {
        EHAR_KEEP_BRANCH();
        x = (x >> 31) ^ INT16_MAX;
    }
    return x;
}

/* ---- The bodies of ehar_quotient() and ehar_dot() ---- */

/* Cortex-M0 cannot divide, and the compilers' routines, which find 32 bits, are slow or large. */
EHAR_INLINE uint16_t ehar_arm_quotient(uint32_t x, uint32_t divisor)
{
    uint32_t quotient = 0;

    for (int bit = 15; bit >= 0; bit--) {
        quotient *= 2;
        if (x >> bit >= divisor) {
            EHAR_KEEP_BRANCH();
            x -= divisor << bit;
            quotient++;
        }
    }
    return (uint16_t)quotient;
}

/* r0 rows, r12 the inputs' end, r1 the offset from there, r2 to r5 four inputs, r6 a row, and r8,
 * lr, r10 and r11 sums. */
#define EHAR_ADD_PRODUCT(sum, input)                                                               \
    "muls  r7, " input ", r7         \n"                                                           \
    "add   " sum ", r7               \n"
/* clang-format off */
#define EHAR_ADD_ROW(sum)                                                                          \
    "ldmia r0!, {r6}                 \n"                                                           \
    "sxtb  r7, r6                    \n" EHAR_ADD_PRODUCT(sum, "r2")                               \
    "asrs  r7, r6, #24               \n" EHAR_ADD_PRODUCT(sum, "r5")                               \
    "rev16 r6, r6                    \n"                                                           \
    "sxtb  r7, r6                    \n" EHAR_ADD_PRODUCT(sum, "r4")                               \
    "asrs  r7, r6, #24               \n" EHAR_ADD_PRODUCT(sum, "r3")
#define EHAR_STORE_SUM(sum, row)                                                                   \
    "ldrb  r2, [r0, #" row "]        \n"                                                           \
    "mov   r5, " sum "               \n"                                                           \
    "asrs  r5, r5, r2                \n"                                                           \
    "strh  r5, [r3, #4 * " row "]    \n"                                                           \
    "lsrs  r5, r5, #16               \n"                                                           \
    "strh  r5, [r3, #4 * " row " + 2]\n"
/* clang-format on */

EHAR_INLINE void ehar_arm_dot(const void *rows, const int16_t *inputs, size_t count, int16_t *sums,
                              const int16_t *end)
{
    register const void *r0 __asm__("r0") = rows;
    register size_t r1 __asm__("r1") = 0 - count * sizeof *inputs;
    register const int16_t *r2 __asm__("r2") = inputs + count;
    register int16_t *r3 __asm__("r3") = sums;
    register const int16_t *r4 __asm__("r4") = end;

    /* clang-format off */
    __asm__ volatile(
        ".syntax unified           \n"
        "   mov   r12, r2          \n"
        "   mov   r2, r8           \n"
        "   mov   r5, r10          \n"
        "   mov   r6, r11          \n"
        "   push  {r2, r5-r7}      \n"
        "0: push  {r1, r3, r4}     \n"
        "   ldmia r0!, {r4-r7}     \n"
        "   mov   r8, r4           \n"
        "   mov   lr, r5           \n"
        "   mov   r10, r6          \n"
        "   mov   r11, r7          \n"
        "1:                        \n"
        "   mov   r6, r12          \n"
        "   adds  r7, r6, #2       \n"
        "   ldrsh r2, [r6, r1]     \n"
        "   ldrsh r3, [r7, r1]     \n"
        "   adds  r1, r1, #4       \n"
        "   ldrsh r4, [r6, r1]     \n"
        "   ldrsh r5, [r7, r1]     \n"
            EHAR_ADD_ROW("r8") EHAR_ADD_ROW("lr") EHAR_ADD_ROW("r10") EHAR_ADD_ROW("r11")
        "   adds  r1, r1, #4       \n"
        "   bne   1b               \n"
        "   pop   {r1, r3, r4}     \n"
            EHAR_STORE_SUM("r8", "0") EHAR_STORE_SUM("lr", "1")
            EHAR_STORE_SUM("r10", "2") EHAR_STORE_SUM("r11", "3")
        "   adds  r0, r0, #4       \n"
        "   adds  r3, r3, #16      \n"
        "   cmp   r3, r4           \n"
        "   blo   0b               \n"
        "   pop   {r2, r5-r7}      \n"
        "   mov   r8, r2           \n"
        "   mov   r10, r5          \n"
        "   mov   r11, r6          \n"
        : "+l"(r0), "+l"(r1), "+l"(r2), "+l"(r3), "+l"(r4)
        : : "r5", "r6", "r12", "lr", "cc", "memory");
    /* clang-format on */
}

#endif
