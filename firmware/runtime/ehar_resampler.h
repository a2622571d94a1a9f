/* The resampler as the wearable uses it: by blocks, and locked to a crystal. Private.
 *
 * These functions need a resampler that started without an error. Between calls, the wearable also
 * adjusts `ahead` by up to two steps.
 */
#ifndef EHAR_RESAMPLER_H
#define EHAR_RESAMPLER_H

#include "edgehar.h"

/* Time is in millionths of an output period, which is microseconds times the model's rate. */
#define EHAR_RESAMPLER_PERIOD INT32_C(1000000)

/* Follow the sensor's clock. `step` is within a sixth of the one that the resampler started with.
 */
void ehar_resampler_set_step(ehar_resampler *resampler, int32_t step);

/* Offer 1 to 255 readings. Returns how many there was room for, which is at least one. Pop all the
 * samples that are ready before pushing again. */
size_t ehar_resampler_push_block(ehar_resampler *resampler, const int16_t *readings, size_t count);

static inline bool ehar_resampler_is_ready(const ehar_resampler *resampler)
{
    return resampler->ahead >= resampler->lookahead;
}

/* When a sample is ready, write all that are, up to `most`, and return their count. */
size_t ehar_resampler_pop_block(ehar_resampler *resampler, int16_t *samples, size_t most);

#endif
