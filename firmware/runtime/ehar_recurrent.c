/* The default method. The float twins are edgehar/methods/recurrent.py and classifiers/gru.py. */
#include "ehar_recurrent.h"
#include "ehar_layers.h"
#include "ehar_levels.h"

#define POSTURE       3 /* the features begin with the mean of each of the accelerometer's axes */
#define STEPS         (POSTURE + 1)
#define OLDEST_CHANGE 6
#define ONE           INT32_C(16384) /* gates and states are Q14 */
#define LEAST_UPDATE  (ONE / 64)

/* How far the posture has moved along each axis, and in all. */
static void find_steps(const int16_t *now, bool first, int16_t *posture, int16_t *steps)
{
    const int16_t *const before = first ? now : posture;
    uint32_t total = 0;

    for (size_t axis = 0; axis < POSTURE; axis++) {
        const int32_t moved = (int32_t)now[axis] - before[axis];
        const uint32_t size = ehar_abs(moved);
        posture[axis] = now[axis];
        total += size;
        const int32_t level = ehar_level_of(size);
        steps[axis] = (int16_t)(moved < 0 ? -level : level);
    }
    steps[POSTURE] = (int16_t)ehar_level_of(total);
}

/* To each one's distance from its mean in Q12 deviations, of which int16_t holds eight. */
static void standardise(const ehar_scaling *scaling, int16_t *feature, const int16_t *end)
{
    do {
        const int32_t distance = (int32_t)*feature - scaling->mean;
        *feature = (int16_t)EHAR_NARROW(ehar_multiply_add(distance, scaling->gain, 32), 6, 16);
        scaling++;
        EHAR_ADVANCE(feature, 1);
    } while (feature != end);
}

/* The generator has scaled the layers to give what ehar_squash() takes. */
EHAR_INLINE int32_t squashed(const int16_t *sums, size_t i)
{
    return ehar_squash(ehar_load_wide(sums + EHAR_WIDE * i));
}

/* Gates run from -1 to 1, for shares from 0 to 1. */
void ehar_apply_resets(const ehar_resets *resets, int16_t *seen, int16_t *sums)
{
    const size_t units = resets->candidate.outputs;
    const int16_t *const state = seen + units;
    const int16_t *gate = sums;

    do {
        const int32_t share = ONE + squashed(gate, 0);
        *seen = (int16_t)(ehar_multiply_add(share, seen[units], 4 * ONE) >> 17);
        gate += EHAR_WIDE;
    } while (++seen != state);
    ehar_dot(&resets->candidate, state - resets->candidate.inputs, sums);
}

/* One step of the gated units. */
static void advance(const ehar_recurrent *method, int16_t *seen, int16_t *sums)
{
    const size_t units = method->output.inputs;
    int16_t *const state = seen + units;
    const int16_t *const updates = sums;
    int16_t *const candidates = sums + EHAR_WIDE * units;
    size_t i = 0;

    ehar_dot(&method->gates, state - method->gates.inputs, sums);
    if (method->resets != NULL) {
        method->resets->apply(method->resets, seen, candidates);
    }
    do {
        /* LEAST_UPDATE + 63 / 64 of (ONE + update) / 2, rounded */
        const int32_t share =
            ehar_multiply_add(squashed(updates, i), 63, 63 * ONE + 128 * LEAST_UPDATE + 64) >> 7;
        const int32_t distance = squashed(candidates, i) - state[i];
        const int32_t next = state[i] + (ehar_multiply_add(share, distance, ONE / 2) >> 14);
        state[i] = (int16_t)next;
        seen[i] = (int16_t)((next + 2) >> 2);
    } while (++i != units);
}

/* Keep the answer until another is clearly more likely, and date that change. */
static void hold_or_change(const ehar_recurrent *method, const int16_t *odds, int32_t scale,
                           bool first, int16_t *named, ehar_verdict *verdict)
{
    size_t answer = (uint16_t)named[EHAR_ANSWER_AT];
    EHAR_ASSERT(answer < method->output.outputs);
    const int32_t best = ehar_score(EHAR_BEST_ODDS, scale);
    int32_t own = ehar_score(odds[answer], scale);
    int doubted = named[EHAR_DOUBTED_AT];

    verdict->age = 1;
    if (own == best) {
        doubted = 0;
    } else {
        doubted += doubted < OLDEST_CHANGE;
        verdict->age = (uint8_t)doubted;
        if (first || own * EHAR_CERTAIN < best * method->hold) {
            answer = 0;
            while (ehar_score(odds[answer], scale) != best) {
                answer++;
            }
            own = best;
            doubted = 0;
        }
    }
    named[EHAR_ANSWER_AT] = (int16_t)answer;
    named[EHAR_DOUBTED_AT] = (int16_t)doubted;
    verdict->activity = (uint8_t)answer;
    verdict->score = (int16_t)own;
}

void ehar_recurrent_decide(const ehar_state *state, int16_t *memory, ehar_verdict *verdict)
{
    const struct ehar_pipeline *const pipeline = state->model->pipeline;
    const ehar_recurrent *const method = (const ehar_recurrent *)pipeline->method.tables;
    int16_t *const sums = state->workspace + pipeline->layout.scratch;
    int16_t *const features = memory - pipeline->features.description_words;
    int16_t *const seen = memory + EHAR_SEEN_AT(method->dense.outputs);
    int16_t *const named = seen + 2 * method->output.inputs;

    find_steps(features, state->seen == 1, named + EHAR_POSTURE_AT, memory);
    standardise(method->scaling, features, memory + STEPS);
    if (method->dense.outputs != 0) {
        ehar_relu(&method->dense, features, sums, memory + STEPS);
    }
    advance(method, seen, sums);
    const int32_t scale = ehar_softmax(&method->output, seen, sums);
    hold_or_change(method, sums, scale, state->seen == 1, named, verdict);
    if ((uint16_t)verdict->score < method->min_confidence) {
        verdict->activity = (uint8_t)(state->model->classes - 1);
    }
}
