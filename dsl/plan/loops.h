/* How the rows of each operation become loops: an outer one over segments, which in a scan are its steps,
 * and an inner one over the rows of a segment. */
#ifndef DSL_PLAN_LOOPS_H
#define DSL_PLAN_LOOPS_H

#include "dsl/ir/program.h"

typedef struct {
    int32_t first_step; /* in a scan: that of the first segment */
    int32_t segments;
    int32_t length; /* of every segment, or 0 if they differ */
    int32_t longest;
    Index starts; /* the first row of each segment, and then the number of rows */
} Loops;

Loops plan_loops(Program *program, const Operation *operation);

/* How an index moves within the segments. */
typedef enum { MOTION_NONE, MOTION_STILL, MOTION_RUNNING, MOTION_SCATTERED } Motion;

typedef struct {
    Motion motion;
    Index starts; /* for the middle two: its offset at the start of each segment */
} Course;

Course plan_course(Program *program, const Loops *loops, int32_t pattern);

#endif
