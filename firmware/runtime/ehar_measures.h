/* The tables of a chosen list of features. Private.
 *
 * "Measure" in these names means a feature. Users' builds may list the files, so the names stay.
 */
#ifndef EHAR_MEASURES_H
#define EHAR_MEASURES_H

#include "ehar_fixed.h"
#include "ehar_tables.h"

#ifdef __cplusplus
extern "C" {
#endif

/* These kinds are read from a signal's extent. Kind EHAR_KERNELS + i is found by kernel i. */
enum { EHAR_MEAN, EHAR_DEVIATION, EHAR_RISE, EHAR_FALL, EHAR_KERNELS };

/* The signals are the kept channels, and then two for each sensor that is resolved. */
typedef struct {
    uint8_t kind;
    uint8_t signal;
    uint8_t other; /* for the kinds that take two */
} ehar_measure;

typedef struct ehar_measure_kernel ehar_measure_kernel;

/* A feature of one signal or two, whose means are 0. */
typedef int32_t ehar_measure_fn(const ehar_measure_kernel *kernel, const int16_t *a,
                                const int16_t *b, size_t length);

struct ehar_measure_kernel {
    ehar_measure_fn *measure;
    int16_t floor; /* ehar_log2() of the noise floor of a sum of `length - lag` amounts */
    uint8_t lag;
};

ehar_measure_fn ehar_measure_change, ehar_measure_coupling, ehar_measure_lead;

typedef struct ehar_measures ehar_measures;

/* Add the motion along gravity and across it to the centred channels, and to their extents. */
typedef void ehar_resolve_fn(const ehar_measures *chosen, int16_t *swings, int16_t *extents);

ehar_resolve_fn ehar_measures_resolve;

struct ehar_measures {
    const ehar_measure *table;
    const ehar_measure_kernel *kernels;
    ehar_resolve_fn *resolve; /* or NULL */
    ehar_span span;           /* the samples of each signal; the lags count only those */
    int16_t floor;            /* as a kernel's, for no lag */
    uint8_t count;
    uint8_t channels; /* that the table uses */
    uint8_t signals;
    bool resolves[2]; /* each sensor */
};

/* Its scratch holds each signal, and then each one's extent. */
ehar_describe_fn ehar_measures_describe;

#define EHAR_MEASURES_SCRATCH_WORDS(signals, length) ((signals) * ((length) + EHAR_EXTENT_WORDS))

/* The same at half rate, from a frame that is kept whole for another's sake. */
ehar_describe_fn ehar_measures_describe_alternate;

#ifdef __cplusplus
}
#endif
#endif
