/* The tables of the features of rhythm and band levels. Private. */
#ifndef EHAR_RHYTHM_H
#define EHAR_RHYTHM_H

#include "ehar_measures.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { EHAR_DIP, EHAR_LAG, EHAR_BAND };

#define EHAR_MAGNITUDE   3 /* the signal after x, y and z */
#define EHAR_RHYTHM_LAGS 12
#define EHAR_RHYTHM_PAST 24 /* the points that are kept from earlier frames */

typedef struct {
    uint8_t kind;
    uint8_t signal; /* of a profile, 0 for the three axes together */
    uint8_t place;  /* which lag, or which band */
} ehar_rhythm_feature;

typedef struct {
    ehar_measures measures; /* their features come first */
    ehar_describe_fn *describe_measures;
    const ehar_rhythm_feature *table;
    const ehar_span *spans; /* of the frame, each of which is averaged to a point */
    int16_t floors[2];      /* ehar_log2() of the noise floor of each profile's sums */
    uint8_t count;
    uint8_t points;
    uint8_t memory_shift; /* the profiles are running averages over 2 to this power of frames */
    bool uses_profile[2]; /* that of the axes, and that of the magnitude */
    bool uses_magnitude;
} ehar_rhythm;

ehar_describe_fn ehar_rhythm_describe;

/* What it keeps between frames, in the workspace's part for features: whether it has started, the
 * two profiles, and the points of the four signals. */
#define EHAR_RHYTHM_WORDS(points) (1 + 2 * EHAR_RHYTHM_LAGS + 4 * (EHAR_RHYTHM_PAST + (points)))

#ifdef __cplusplus
}
#endif
#endif
