/* Known answers on a signal that is computed, so that it takes no flash and is nobody's data. */
#include "ehar_tables.h"

#define MAX_CHANNELS    6
#define STEPS_PER_SCENE 3

static uint32_t scramble(uint32_t x)
{
    x *= UINT32_C(2654435761);
    return x ^ (x >> 15);
}

/* Each scene has its own posture and tempo, and swings four times as far as the one before. */
static int16_t test_signal(uint32_t scene, uint32_t channel, uint32_t sample)
{
    const uint32_t traits = scramble(scramble(scene * MAX_CHANNELS + channel + 1));
    const int32_t rest = (int32_t)(traits & 4095) - 2048;
    const int32_t phase = (int32_t)((sample * (5 + (traits >> 28)) + (traits >> 12)) & 255);
    const int32_t triangle = (phase < 128 ? phase : 255 - phase) - 64;
    const int32_t noise = (int32_t)(scramble(sample + traits) & 31) - 16;

    return ehar_saturate(rest + (triangle + noise) * (INT32_C(1) << (2 * scene)) / 16);
}

void ehar_selftest_step(ehar_state *state, uint8_t step, ehar_answer *answer)
{
    int16_t sample[MAX_CHANNELS];
    ehar_decision decision;
    uint32_t number = state->samples;

    do {
        for (uint8_t channel = 0; channel < state->model->channels; channel++) {
            sample[channel] = test_signal((uint32_t)step / STEPS_PER_SCENE, channel, number);
        }
        number++;
    } while (!ehar_push(state, sample, &decision));

    answer->activity = decision.activity;
    answer->confidence = decision.confidence;
    answer->digest = decision.began;
    for (size_t i = 0; i < state->model->workspace_words; i++) {
        answer->digest = scramble(answer->digest + (uint16_t)state->workspace[i] + 1);
    }
}

ehar_status ehar_selftest(ehar_state *state, const ehar_known_answers *answers)
{
    ehar_status status = EHAR_OK;

    if (state == NULL || state->model == NULL || answers == NULL) {
        return EHAR_ERROR_ARGUMENT;
    }
    ehar_reset(state);
    for (uint8_t step = 0; step < EHAR_SELFTEST_DECISIONS; step++) {
        const ehar_answer *const known = &answers->answer[step];
        ehar_answer found;
        ehar_selftest_step(state, step, &found);
        if (found.activity != known->activity || found.confidence != known->confidence ||
            found.digest != known->digest) {
            status = EHAR_ERROR_SELFTEST;
        }
    }
    ehar_reset(state);
    return status;
}
