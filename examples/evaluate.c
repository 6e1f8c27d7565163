/* Prints a solution's mass, and its ADM variables at a few points, from two threads at once.
 *
 *   cc examples/evaluate.c -Iinclude target/release/libharness.a -lm -lpthread -ldl -o evaluate
 *   ./evaluate reports/glue/solution.parquet
 */
#include <harness.h>
#include <pthread.h>
#include <stdio.h>

enum { COUNT = 2, THREADS = 2 };

struct batch {
  const harness_solution *solution;
  double points[3 * COUNT], metric[6 * COUNT], lapse[COUNT], derivatives[18 * COUNT];
  harness_error error;
  int status;
};

static void *evaluate(void *argument) {
  struct batch *b = argument;
  b->status = harness_evaluate(b->solution, COUNT, b->points, HARNESS_LAPSE_PRECOLLAPSED, b->metric, NULL, b->lapse,
                               NULL, b->derivatives, &b->error);
  return NULL;
}

int main(int argc, char **argv) {
  harness_solution *solution;
  harness_error error;
  double mass, shell[2];
  if (harness_open(argc > 1 ? argv[1] : NULL, &solution, &error) != HARNESS_OK ||
      harness_describe(solution, &mass, NULL, shell, &error) != HARNESS_OK) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  printf("# mass %.17g, shell [%g, %g]\nx,y,z,gxx,alp,dz_gxx\n", mass, shell[0], shell[1]);

  struct batch batches[THREADS] = {{.solution = solution, .points = {1, 2, 3, 0, 0, 30}},
                                   {.solution = solution, .points = {20, -21, 17, 60, 0, 5}}};
  pthread_t threads[THREADS];
  int failed = 0;
  for (int t = 0; t < THREADS; t++)
    if (pthread_create(&threads[t], NULL, evaluate, &batches[t]) != 0) return 1;
  for (int t = 0; t < THREADS; t++) {
    const struct batch *b = &batches[t];
    pthread_join(threads[t], NULL);
    if (b->status != HARNESS_OK) {
      fprintf(stderr, "%s\n", b->error.message);
      failed = 1;
      continue;
    }
    for (int k = 0; k < COUNT; k++)
      printf("%g,%g,%g,%.17g,%.17g,%.17g\n", b->points[3 * k], b->points[3 * k + 1], b->points[3 * k + 2],
             b->metric[6 * k], b->lapse[k], b->derivatives[18 * k + 12]);
  }
  harness_close(solution);
  return failed;
}
