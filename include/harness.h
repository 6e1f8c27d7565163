/* Black-hole initial data, glued or not, evaluated anywhere in space.
 *
 * Link with libharness.so, or with libharness.a -lm -lpthread -ldl.
 *
 * Every function may be called from many threads at once, on one solution or several, except that
 * harness_close must be the last call on its solution. None starts a thread, and none unwinds.
 *
 * Units are G = c = 1. A symmetric tensor's six components are ordered xx, xy, xz, yy, yz, zz.
 */
#ifndef HARNESS_H
#define HARNESS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the functions return. */
enum {
  HARNESS_OK = 0,
  HARNESS_ERROR_ARGUMENT = 1, /* a null pointer, or an unknown lapse */
  HARNESS_ERROR_FILE = 2,     /* the file is missing, damaged, or no solution */
  HARNESS_ERROR_POINT = 3,    /* a point lies on a puncture, or is not finite */
  HARNESS_ERROR_INTERNAL = 4  /* a bug: please report it */
};

/* The lapse, with psi = (det g)^(1/12). */
enum {
  HARNESS_LAPSE_ONE = 0,
  HARNESS_LAPSE_PRECOLLAPSED = 1, /* psi^-2 */
  HARNESS_LAPSE_INVERSE_PSI = 2,  /* psi^-1 */
  HARNESS_LAPSE_STATIC = 3        /* 2/psi - 1: negative near a puncture */
};

typedef struct harness_solution harness_solution;

/* The cause of a failure, in UTF-8 and ended by a zero. Pass NULL if you do not want it. */
typedef struct harness_error {
  char message[512];
} harness_error;

/* Opens a solution.parquet. On failure *solution is NULL. */
int harness_open(const char *path, harness_solution **solution, harness_error *error);

/* The rest mass, the exterior's centre, and the shell's inner and outer radius. Any may be NULL.
 * Data that are not glued have infinite radii, and the centre of their bare masses. */
int harness_describe(const harness_solution *solution, double *mass, double centre[3], double shell[2],
                     harness_error *error);

/* The ADM energy and momentum, and the exterior's spin in its rest frame. Any may be NULL.
 * For data that are not glued, the spin is the angular momentum about their centre. */
int harness_charges(const harness_solution *solution, double *energy, double momentum[3], double spin[3],
                    harness_error *error);

/* Evaluates `count` points, stored as x, y, z, x, y, z, ... Each output holds its values point after
 * point, and may be NULL. No two arrays may overlap. After a failure their contents are unspecified. */
int harness_evaluate(const harness_solution *solution, size_t count, const double *points, int lapse_kind,
                     double *metric,      /*  6 for each point: g_ij */
                     double *curvature,   /*  6: K_ij = -(1/2) L_n g_ij */
                     double *lapse,       /*  1 */
                     double *shift,       /*  3, which are zero */
                     double *derivatives, /* 18: d_x g_ij, then d_y g_ij, then d_z g_ij */
                     harness_error *error);

/* Frees a solution. NULL is allowed. */
void harness_close(harness_solution *solution);

#ifdef __cplusplus
}
#endif

#endif
