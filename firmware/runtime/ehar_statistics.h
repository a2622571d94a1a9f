/* How ehar_statistics.c describes a frame, for ehar_pooling.c. Private. */
#ifndef EHAR_STATISTICS_H
#define EHAR_STATISTICS_H

/* One sensor's description: four signals (x, y, z, norm), then three pairs (xy, xz, yz). */
enum {
    MEAN = 0,
    DEVIATION = 4,
    TRACKED = 8, /* those before are also followed from frame to frame */
    RISE = 8,
    FALL = 12,
    SHORT_CHANGE = 16,
    LONG_CHANGE = 20,
    COUPLING = 24,
    LEAD = 27,
    PER_SENSOR = 30
};

#endif
