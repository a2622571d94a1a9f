/* The steps that dense and recurrent networks share. Private.
 *
 * They are inline because a firmware holds one kind of network, which then pays for no calls.
 */
#ifndef EHAR_LAYERS_H
#define EHAR_LAYERS_H

#include "ehar_fixed.h"
#include "ehar_tables.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A layer's outputs before any activation. They are exact and wide, and come in fours. */
void ehar_dot(const ehar_layer *layer, const int16_t *inputs, int16_t *sums);

/* A layer's outputs, rectified. They may take the place of its inputs. */
EHAR_INLINE void ehar_relu(const ehar_layer *layer, const int16_t *inputs, int16_t *sums,
                           int16_t *outputs)
{
    size_t left = layer->outputs;

    ehar_dot(layer, inputs, sums);
    do {
        *outputs++ = ehar_rectify(ehar_load_wide(sums));
        sums += EHAR_WIDE;
    } while (--left != 0);
}

#define EHAR_BEST_ODDS 16384

/* The last layer, as the odds of each output against the best. They take the place of its sums,
 * which the generator has scaled to Q8 logits to base 2. Returns the scale for ehar_score(). */
EHAR_INLINE int32_t ehar_softmax(const ehar_layer *layer, const int16_t *inputs, int16_t *odds)
{
    const int16_t *const end = odds + EHAR_WIDE * layer->outputs;
    const int16_t *logit = odds;
    int32_t largest = INT32_MIN;
    int32_t total = 0;

    ehar_dot(layer, inputs, odds);
    do {
        largest = ehar_load_wide(logit) > largest ? ehar_load_wide(logit) : largest;
    } while ((logit += EHAR_WIDE) != end);
    logit = odds;
    do {
        const int32_t own = ehar_exp2_negative((uint32_t)largest - (uint32_t)ehar_load_wide(logit));
        *odds++ = (int16_t)own;
        total += own;
    } while ((logit += EHAR_WIDE) != end);
    return ehar_quotient((uint32_t)EHAR_CERTAIN << 16, (uint32_t)total);
}

/* From odds to a score out of EHAR_CERTAIN. */
EHAR_INLINE int32_t ehar_score(int32_t odds, int32_t scale)
{
    return (odds * scale + INT32_C(32768)) >> 16;
}

#ifdef __cplusplus
}
#endif
#endif
