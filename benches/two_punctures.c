/* Drives the peer: A B phi is_bare b, then for each hole m Px Py Sz, and a number of points. It prints JSON.
 * The points are read from points.bin, and u at them goes to u.bin. */
#include <time.h>

#include "TP_utilities.h"
#include "TwoPunctures.h"

void TP_solve(ID_persist_struct *par);

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **words) {
    if (count != 15) return 2;
    ID_persist_struct par = {
        .npoints_A = atoi(words[1]),
        .npoints_B = atoi(words[2]),
        .npoints_phi = atoi(words[3]),
        .give_bare_mass = atoi(words[4]),
        .par_b = atof(words[5]),
        .par_m_plus = atof(words[6]),
        .target_M_plus = atof(words[6]),
        .par_P_plus = {atof(words[7]), atof(words[8]), 0},
        .par_S_plus = {0, 0, atof(words[9])},
        .par_m_minus = atof(words[10]),
        .target_M_minus = atof(words[10]),
        .par_P_minus = {atof(words[11]), atof(words[12]), 0},
        .par_S_minus = {0, 0, atof(words[13])},
        .Newton_maxit = 5,
        .Newton_tol = 1e-10,
        .adm_tol = 1e-10,
    };
    double start = now();
    TP_solve(&par);
    double solved = now();

    FILE *points = fopen("points.bin", "rb"), *values = fopen("u.bin", "wb");
    double x[3];
    for (int left = atoi(words[14]); left > 0 && fread(x, sizeof x, 1, points) == 1; left--) {
        double u = PunctIntPolAtArbitPositionFast(par, 0, 1, par.npoints_A, par.npoints_B, par.npoints_phi, par.cf_v,
                                                  x[0], x[1], x[2]);
        fwrite(&u, sizeof u, 1, values);
    }
    printf("\n{\"energy\": %.17g, \"seconds\": %g, \"evaluation\": %g}\n", par.E, solved - start, now() - solved);
    return fclose(values);
}
